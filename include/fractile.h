/* The C interface of fractile. Build the library with `cargo build --release --features capi`.
 *
 * Text is UTF-8 and ends with a zero byte; the library copies what it keeps. Each object is
 * released by its own _free function, which also accepts NULL. A problem or a result may be used
 * by several threads at once, a builder by one at a time.
 */
#ifndef FRACTILE_H
#define FRACTILE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct fractile_builder fractile_builder;
typedef struct fractile_problem fractile_problem;
typedef struct fractile_result fractile_result;

/* Functions that return int return one of these. Later releases may add more errors. */
enum {
    FRACTILE_OK = 0,
    FRACTILE_BAD_INPUT = 1,
    FRACTILE_NO_ANSWER = 2,
    FRACTILE_CALLBACK_FAILED = 3,
    FRACTILE_INTERRUPTED = 4,
    FRACTILE_INTERNAL_ERROR = 5
};

const char *fractile_version(void);

/* Why this thread's last failed call failed. Valid until its next failure. Never NULL. */
const char *fractile_last_error(void);

/* ---- Describing a problem. Some mistakes show only in fractile_build. ---- */

fractile_builder *fractile_builder_new(void);
void fractile_builder_free(fractile_builder *builder);

/* Families and keys are those of problem files, such as "lognormal" with "mean" and "cov". */
int fractile_add_variable(fractile_builder *builder, const char *name, const char *family,
                          const char *const *keys, const double *values, size_t count);

/* Likewise, with each argument a formula of the parameters. */
int fractile_add_parametric_variable(fractile_builder *builder, const char *name,
                                     const char *family, const char *const *keys,
                                     const char *const *formulas, size_t count);

/* Wraps the variable added last, which must not be parametric, in "truncated", "maximum",
 * "minimum" or "intermittent". */
int fractile_wrap_variable(fractile_builder *builder, const char *wrapper, const char *const *keys,
                           const double *values, size_t count);

int fractile_add_parameter(fractile_builder *builder, const char *name, double value);
int fractile_add_correlation(fractile_builder *builder, const char *first, const char *second,
                             double value);

/* Adds a failure mode. It fails where its margin is at most zero. */
int fractile_add_formula(fractile_builder *builder, const char *name, const char *formula);

/* Writes the margin at the point x, and returns 0; anything else ends the analysis. x and
 * parameters are in the order they were added. It must not throw or longjmp. */
typedef int (*fractile_margin)(void *data, const double *x, const double *parameters,
                               double *margin);

enum {
    FRACTILE_THREAD_SAFE = 1, /* Worker threads may call it, at the same time. */
    FRACTILE_SLOW = 2         /* Spend evaluations sparingly. */
};

/* Adds a failure mode that you compute. data must outlive the problems built with it. */
int fractile_add_callback(fractile_builder *builder, const char *name, fractile_margin margin,
                          void *data, unsigned flags);

/* Runs a slow model at a batch of points, in parallel if you like, and returns 0; anything else
 * ends the analysis. inputs holds the inputs of one point after the other, and outputs takes the
 * outputs likewise, each in the order declared. A point whose outputs are all -INFINITY counts as
 * a failure. It is called on the thread that started the analysis, and must not throw or longjmp. */
typedef int (*fractile_model)(void *data, size_t points, const double *inputs, double *outputs);

/* Adds a model of the named variables and parameters, whose outputs the modes' formulas may use.
 * An output of length 1 is a number, and a longer one an array; lengths may be NULL if all are
 * numbers. data must outlive the problems built with it. */
int fractile_add_model(fractile_builder *builder, const char *const *inputs, size_t input_count,
                       const char *const *outputs, const size_t *lengths, size_t output_count,
                       fractile_model run, void *data);

/* The system fails when at least this many modes do. The default is 1. */
int fractile_set_system(fractile_builder *builder, size_t failing_modes);
/* Results become conditional on this condition, such as "a <= b". */
int fractile_set_valid(fractile_builder *builder, const char *condition);
/* What a NaN margin counts as: "fail", "safe" or "discard". */
int fractile_set_undefined(fractile_builder *builder, const char *policy);

/* These, and the analyses, set their last argument to a new object, or to NULL if they fail. */
int fractile_build(const fractile_builder *builder, fractile_problem **problem);
int fractile_with_parameter(const fractile_problem *problem, const char *name, double value,
                            fractile_problem **changed);
void fractile_problem_free(fractile_problem *problem);

/* ---- Analyses ---- */

/* Start from FRACTILE_OPTIONS_INIT, where zero means the default, or pass NULL for all defaults.
 * An analysis ignores the fields it has no use for. */
typedef struct fractile_options {
    size_t size;        /* sizeof(fractile_options), so that later releases can add fields. */
    const char *search; /* "all", "hypersphere", "directional_cosines" or "successive_approach" */
    uint64_t samples;   /* For fractile_analyze, the most evaluations. */
    double cov;
    const uint64_t *seed; /* By default a fresh one, which the result records. */
    size_t threads;
    /* Called about ten times a second on the calling thread. Nonzero stops the analysis. */
    int (*progress)(void *data, uint64_t done, uint64_t total);
    void *progress_data;
} fractile_options;

#define FRACTILE_OPTIONS_INIT {sizeof(fractile_options), NULL, 0, 0.0, NULL, 0, NULL, NULL}

int fractile_analyze(const fractile_problem *problem, const fractile_options *options,
                     fractile_result **result);
int fractile_monte_carlo(const fractile_problem *problem, const fractile_options *options,
                         fractile_result **result);
int fractile_form(const fractile_problem *problem, const fractile_options *options,
                  fractile_result **result);
int fractile_hasofer_lind(const fractile_problem *problem, const fractile_options *options,
                          fractile_result **result);
int fractile_sorm(const fractile_problem *problem, const fractile_options *options,
                  fractile_result **result);

/* Start from FRACTILE_LEARNING_OPTIONS_INIT, where zero means the default, or pass NULL. The
 * fields without a comment are as in fractile_options. */
typedef struct fractile_learning_options {
    size_t size;
    double tolerance;         /* Stop once the 95% interval is within this share of pf; 0.05. */
    uint64_t max_evaluations; /* The most runs; 200, and 10 more for each variable. */
    size_t batch;             /* Runs are asked for in multiples of this; 4. */
    const uint64_t *seed;
    size_t threads;
    int (*progress)(void *data, uint64_t done, uint64_t total);
    void *progress_data;
} fractile_learning_options;

#define FRACTILE_LEARNING_OPTIONS_INIT \
    {sizeof(fractile_learning_options), 0.0, 0, 0, NULL, 0, NULL, NULL}

/* Estimates pf from few runs, by a surrogate of each model and callback. fractile_analyze does so
 * too for a model, and for a callback if samples is below 3000. */
int fractile_active_learning(const fractile_problem *problem,
                             const fractile_learning_options *options, fractile_result **result);

/* ---- Results ---- */

/* All have "pf", "beta", "evaluations", "converged" (0 or 1) and "design_points" (their count).
 * Sampling adds "lower", "upper" (the 95% interval), "cov" and "samples"; fractile_hasofer_lind
 * adds "skew" and "pf_third_moment" where they exist. Active learning has the numbers of sampling,
 * with its runs as "evaluations"; "rounds" is the length of its history, and 0 for other methods. */
int fractile_result_number(const fractile_result *result, const char *name, double *value);

/* Writes "design_point" or "alpha" of the design point with this number, 0 being the nearest; or
 * "importance", with the number 0. count must be the number of variables.
 *
 * After active learning, "round" is the runs, pf, lower and upper end (count 4) after the round with
 * this number. If there are several modes, these have the number 0 and a value for each mode:
 * "involvement", the share of the failures in which it fails, and "fraction", the share in which it
 * fails and no mode added before it does. */
int fractile_result_vector(const fractile_result *result, const char *name, size_t number,
                           double *values, size_t count);

/* The seed that repeats a sampled result. */
int fractile_result_seed(const fractile_result *result, uint64_t *seed);

/* The doubts about the answer, from 0 up; NULL after the last. Valid as long as the result. */
const char *fractile_result_warning(const fractile_result *result, size_t number);

void fractile_result_free(fractile_result *result);

#ifdef __cplusplus
}
#endif

#endif
