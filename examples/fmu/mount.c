/* A mass on a spring and a damper, m s'' + d s' + c s = load, as an FMU of FMI 2.0. It stands in for the export
   of a modelling tool, and offers both model exchange and co-simulation. */

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"

enum { S, V, DER_S, DER_V, FLOOR, MASS, SPRING, DAMPER, LOAD, GAP, COUNT }; /* the value references */
typedef struct { double r[COUNT], time; fmi2CallbackFunctions calls; } Model;
typedef const fmi2ValueReference Refs[];
#define MODEL ((Model *)c)
#define R (MODEL->r)

static void update(double *r) {
    r[FLOOR] = r[SPRING] * r[S] + r[DAMPER] * r[V];
    r[DER_S] = r[V];
    r[DER_V] = (r[LOAD] - r[FLOOR]) / r[MASS];
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }
void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2Reset(fmi2Component c) {
    const double start[COUNT] = {[MASS] = 10, [SPRING] = 1000, [DAMPER] = 10, [LOAD] = 100, [GAP] = 1};
    memcpy(R, start, sizeof start);
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *calls, fmi2Boolean visible, fmi2Boolean logging) {
    fmi2Component c = calloc(1, sizeof(Model));
    if (c) {
        MODEL->calls = *calls;
        fmi2Reset(c);
    }
    return c;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    if (R[MASS] > 0) return fmi2OK;
    MODEL->calls.logger(MODEL->calls.componentEnvironment, "mount", fmi2Error, "error", "The body has no mass.");
    return fmi2Error;
}

fmi2Status fmi2GetReal(fmi2Component c, Refs refs, size_t n, fmi2Real values[]) {
    update(R);
    for (size_t i = 0; i < n; i++) values[i] = R[refs[i]];
    return fmi2OK;
}

fmi2Status fmi2SetReal(fmi2Component c, Refs refs, size_t n, const fmi2Real values[]) {
    for (size_t i = 0; i < n; i++) R[refs[i]] = values[i];
    return fmi2OK;
}

fmi2Status fmi2GetBoolean(fmi2Component c, Refs refs, size_t n, fmi2Boolean values[]) {
    for (size_t i = 0; i < n; i++) values[i] = R[S] < R[GAP] / 2;
    return fmi2OK;
}

/* Co-simulation, by the midpoint rule */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real now, fmi2Real interval, fmi2Boolean final) {
    double steps = ceil(interval / 1e-4), h = interval / steps, middle[COUNT];
    for (double step = 1; step <= steps; step++) {
        update(R);
        memcpy(middle, R, sizeof middle);
        for (int i = S; i <= V; i++) middle[i] += h / 2 * R[DER_S + i];
        update(middle);
        for (int i = S; i <= V; i++) R[i] += h * middle[DER_S + i];
        MODEL->time = now + step * h;
        if (R[S] >= R[GAP]) return fmi2Discard;
    }
    return fmi2OK;
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *time) {
    *time = MODEL->time;
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *ended) {
    *ended = R[S] >= R[GAP];
    return fmi2OK;
}

/* Model exchange */

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t n) {
    return fmi2GetReal(c, (Refs){S, V}, n, x);
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t n) {
    return fmi2SetReal(c, (Refs){S, V}, n, x);
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real dx[], size_t n) {
    return fmi2GetReal(c, (Refs){DER_S, DER_V}, n, dx);
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real sizes[], size_t n) {
    for (size_t i = 0; i < n; i++) sizes[i] = 0.01;
    return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    *info = (fmi2EventInfo){0};
    return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean final, fmi2Boolean *event, fmi2Boolean *ended) {
    *event = fmi2False;
    return fmi2GetBooleanStatus(c, fmi2Terminated, ended);
}

/* The standard wants the rest as well, though this model has no use for them. */

#define NOTHING_TO_DO(name, ...) fmi2Status name(fmi2Component c, ##__VA_ARGS__) { return fmi2OK; }
#define NOT_OFFERED(name, ...) fmi2Status name(fmi2Component c, ##__VA_ARGS__) { return fmi2Error; }

NOTHING_TO_DO(fmi2SetDebugLogging, fmi2Boolean on, size_t n, const fmi2String categories[])
NOTHING_TO_DO(fmi2SetupExperiment, fmi2Boolean a, fmi2Real tolerance, fmi2Real start, fmi2Boolean b, fmi2Real stop)
NOTHING_TO_DO(fmi2EnterInitializationMode)
NOTHING_TO_DO(fmi2EnterEventMode)
NOTHING_TO_DO(fmi2EnterContinuousTimeMode)
NOTHING_TO_DO(fmi2Terminate)
NOTHING_TO_DO(fmi2SetTime, fmi2Real time)
NOTHING_TO_DO(fmi2GetEventIndicators, fmi2Real indicators[], size_t n)
NOT_OFFERED(fmi2GetInteger, Refs refs, size_t n, fmi2Integer values[])
NOT_OFFERED(fmi2GetString, Refs refs, size_t n, fmi2String values[])
NOT_OFFERED(fmi2SetInteger, Refs refs, size_t n, const fmi2Integer values[])
NOT_OFFERED(fmi2SetBoolean, Refs refs, size_t n, const fmi2Boolean values[])
NOT_OFFERED(fmi2SetString, Refs refs, size_t n, const fmi2String values[])
NOT_OFFERED(fmi2GetFMUstate, fmi2FMUstate *state)
NOT_OFFERED(fmi2SetFMUstate, fmi2FMUstate state)
NOT_OFFERED(fmi2FreeFMUstate, fmi2FMUstate *state)
NOT_OFFERED(fmi2SerializedFMUstateSize, fmi2FMUstate state, size_t *size)
NOT_OFFERED(fmi2SerializeFMUstate, fmi2FMUstate state, fmi2Byte bytes[], size_t size)
NOT_OFFERED(fmi2DeSerializeFMUstate, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state)
NOT_OFFERED(fmi2GetDirectionalDerivative, Refs of, size_t n, Refs by, size_t m, const fmi2Real seed[], fmi2Real out[])
NOT_OFFERED(fmi2SetRealInputDerivatives, Refs refs, size_t n, const fmi2Integer orders[], const fmi2Real values[])
NOT_OFFERED(fmi2GetRealOutputDerivatives, Refs refs, size_t n, const fmi2Integer orders[], fmi2Real values[])
NOT_OFFERED(fmi2CancelStep)
NOT_OFFERED(fmi2GetStatus, const fmi2StatusKind kind, fmi2Status *value)
NOT_OFFERED(fmi2GetIntegerStatus, const fmi2StatusKind kind, fmi2Integer *value)
NOT_OFFERED(fmi2GetStringStatus, const fmi2StatusKind kind, fmi2String *value)
