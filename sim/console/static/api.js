// The console's routes. The token stays in the address, after the #, so a reload keeps its seat.

const headers = { Authorization: `Bearer ${encodeURIComponent(location.hash.split("=")[1] ?? "")}` };
const TRIES = 5;

export class Refusal extends Error {}

export async function ask(path, options = {}) {
  const response = await fetch(`api/${path}`, { headers, signal: AbortSignal.timeout(60000), ...options });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.error);
  return answer;
}

// An action keeps its key when it is sent again, so the server does it once.
export async function act(path, given = {}) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  for (let tries = 1; ; tries++) {
    try {
      const answer = await ask(path, { method: "POST", body: JSON.stringify({ ...given, key }), keepalive: true });
      dispatchEvent(new Event("acted"));
      return answer;
    } catch (error) {
      if (error instanceof Refusal) throw error;
      if (tries === TRIES) throw new Error("The console did not answer. Look at the log before you send it again.");
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}
