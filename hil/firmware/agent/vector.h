/* Vectors and states, by value. All is double: a control step every few seconds can afford it in software. */
#ifndef AGENT_VECTOR_H
#define AGENT_VECTOR_H

#include <math.h>
#include <stdint.h>

#define SECOND_NS 1e9

typedef struct {
    double x, y, z;
} vector;

typedef struct {
    vector position, velocity;
} state;

static inline vector vector_of(const double parts[3]) { return (vector){parts[0], parts[1], parts[2]}; }
static inline vector scaled(vector a, double factor) { return (vector){a.x * factor, a.y * factor, a.z * factor}; }
static inline double dot(vector a, vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double norm(vector a) { return sqrt(dot(a, a)); }
static inline vector unit(vector a) { return scaled(a, 1 / norm(a)); }

/* a + factor b */
static inline vector plus(vector a, vector b, double factor) {
    return (vector){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}

static inline vector cross(vector a, vector b) {
    return (vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline state difference(state a, state b) {
    return (state){plus(a.position, b.position, -1), plus(a.velocity, b.velocity, -1)};
}

/* A double integrator between pulses. */
static inline state drifted(state a, double seconds) {
    return (state){plus(a.position, a.velocity, seconds), a.velocity};
}

/* Times are subtracted as integers, and only the difference becomes a real. */
static inline double seconds_between(int64_t from_ns, int64_t to_ns) { return (double)(to_ns - from_ns) / SECOND_NS; }

#endif
