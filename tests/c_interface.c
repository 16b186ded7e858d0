/* The C interface as a program uses it. Expected values are closed forms. */
#include <assert.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

#include "fractile.h"

#define OK(call) assert((call) == FRACTILE_OK)
#define REFUSED(call, status, words) assert((call) == (status) && strstr(fractile_last_error(), words))

typedef int (*analysis)(const fractile_problem *, const fractile_options *, fractile_result **);

static const char *KEYS[] = {"mean", "std"};
static const uint64_t SEED = 7;

static double tail(double beta) { return erfc(beta / sqrt(2)) / 2; }

static int difference(void *code, const double *x, const double *parameters, double *margin) {
    *margin = x[0] - x[1] + parameters[0];
    return code ? *(int *)code : 0;
}

static int stop(void *data, uint64_t done, uint64_t total) { return !data && done <= total; }

/* R ~ N(r, 1) with r = 6, S ~ N(2, 1), and the parameter c = 0. */
static fractile_builder *variables(void) {
    fractile_builder *builder = fractile_builder_new();
    OK(fractile_add_parameter(builder, "c", 0));
    OK(fractile_add_parameter(builder, "r", 6));
    OK(fractile_add_parametric_variable(builder, "R", "normal", KEYS, (const char *[]){"r", "1"}, 2));
    OK(fractile_add_variable(builder, "S", "normal", KEYS, (double[]){2, 1}, 2));
    return builder;
}

static fractile_problem *finish(fractile_builder *builder) {
    fractile_problem *problem;
    OK(fractile_build(builder, &problem));
    fractile_builder_free(builder);
    return problem;
}

static fractile_problem *with_formula(const char *formula) {
    fractile_builder *builder = variables();
    OK(fractile_add_formula(builder, "g", formula));
    return finish(builder);
}

static fractile_problem *with_callback(int *code, unsigned flags) {
    fractile_builder *builder = variables();
    OK(fractile_add_callback(builder, "g", difference, code, flags));
    return finish(builder);
}

static double run(analysis method, const fractile_problem *problem, const char *name) {
    fractile_options options = FRACTILE_OPTIONS_INIT;
    options.seed = &SEED;
    options.cov = 0.01;
    fractile_result *result;
    double value;
    OK(method(problem, &options, &result));
    OK(fractile_result_number(result, name, &value));
    fractile_result_free(result);
    return value;
}

static void every_analysis_by_formula_and_by_callback(void) {
    fractile_problem *problems[] = {with_formula("R - S + c"), with_callback(NULL, 0),
                                    with_callback(NULL, FRACTILE_THREAD_SAFE | FRACTILE_SLOW)};
    for (int i = 0; i < 3; i++) {
        assert(fabs(run(fractile_form, problems[i], "beta") - sqrt(8)) < 1e-6);
        assert(fabs(run(fractile_sorm, problems[i], "beta") - sqrt(8)) < 1e-6);
        assert(fabs(run(fractile_hasofer_lind, problems[i], "pf_third_moment") - tail(sqrt(8))) < 1e-8);
        assert(fabs(run(fractile_analyze, problems[i], "pf") / tail(sqrt(8)) - 1) < 0.04);
        assert(fabs(run(fractile_monte_carlo, problems[i], "pf") / tail(sqrt(8)) - 1) < 0.04);
        fractile_problem *changed;
        OK(fractile_with_parameter(problems[i], "c", -2, &changed));
        fractile_problem_free(problems[i]);
        assert(fabs(run(fractile_form, changed, "beta") - sqrt(2)) < 1e-6);
        fractile_problem_free(changed);
    }
}

static void systems_correlation_wrappers_and_domains(void) {
    fractile_builder *builder = variables();
    OK(fractile_add_formula(builder, "weak", "R - 5"));
    OK(fractile_add_formula(builder, "heavy", "3 - S"));
    OK(fractile_set_system(builder, 2));
    OK(fractile_add_correlation(builder, "R", "S", -0.5));
    fractile_problem *problem = finish(builder);
    assert(fabs(run(fractile_form, problem, "beta") - sqrt(2 / 1.5)) < 1e-6);
    fractile_problem_free(problem);

    builder = variables();
    OK(fractile_wrap_variable(builder, "truncated", (const char *[]){"lower"}, (double[]){2}, 1));
    OK(fractile_add_formula(builder, "g", "sqrt(3 - S)"));
    OK(fractile_set_undefined(builder, "fail"));
    OK(fractile_set_valid(builder, "S < 4"));
    problem = finish(builder);
    assert(fabs(run(fractile_analyze, problem, "pf") * (0.5 - tail(2)) / (tail(1) - tail(2)) - 1) < 0.04);
    fractile_problem_free(problem);
}

static void reading_a_result(void) {
    fractile_problem *problem = with_formula("3 - abs(S - 2)");
    fractile_result *result;
    double first[2], second[2], value;
    uint64_t seed;
    OK(fractile_form(problem, NULL, &result));
    OK(fractile_result_vector(result, "design_point", 0, first, 2));
    OK(fractile_result_vector(result, "design_point", 1, second, 2));
    assert(first[0] == 6 && fabs(fabs(first[1] - second[1]) - 6) < 1e-9);
    assert(strstr(fractile_result_warning(result, 0), "2 design points"));
    assert(!fractile_result_warning(result, 99));
    REFUSED(fractile_result_vector(result, "alpha", 2, first, 2), FRACTILE_BAD_INPUT, "no 'alpha'");
    REFUSED(fractile_result_vector(result, "alpha", 0, first, 1), FRACTILE_BAD_INPUT, "2 numbers");
    REFUSED(fractile_result_number(result, "betta", &value), FRACTILE_BAD_INPUT, "mean 'beta'");
    assert(isnan(value));
    REFUSED(fractile_result_seed(result, &seed), FRACTILE_BAD_INPUT, "no seed");
    fractile_result_free(result);

    fractile_options options = FRACTILE_OPTIONS_INIT;
    options.seed = &SEED;
    OK(fractile_monte_carlo(problem, &options, &result));
    OK(fractile_result_seed(result, &seed));
    assert(seed == SEED);
    fractile_result_free(result);
    fractile_problem_free(problem);
}

static void errors(void) {
    fractile_builder *builder = variables();
    fractile_problem *problem;
    fractile_result *result;
    REFUSED(fractile_add_variable(builder, "x", "normal", KEYS, (double[]){1, -1}, 2), FRACTILE_BAD_INPUT, "'x'");
    REFUSED(fractile_add_variable(builder, "x", "normal", NULL, NULL, 2), FRACTILE_BAD_INPUT, "arrays");
    REFUSED(fractile_add_formula(builder, "g", NULL), FRACTILE_BAD_INPUT, "NULL");
    REFUSED(fractile_add_formula(builder, "g", "\xff"), FRACTILE_BAD_INPUT, "UTF-8");
    REFUSED(fractile_add_formula(NULL, "g", "R"), FRACTILE_BAD_INPUT, "NULL");
    OK(fractile_add_formula(builder, "g", "R - "));
    REFUSED(fractile_build(builder, &problem), FRACTILE_BAD_INPUT, "limit state");
    assert(!problem);
    fractile_builder_free(builder);
    REFUSED(fractile_form(problem, NULL, &result), FRACTILE_BAD_INPUT, "NULL");

    problem = with_formula("1 + R^2");
    REFUSED(fractile_form(problem, NULL, &result), FRACTILE_NO_ANSWER, "no failure region");
    fractile_options options = FRACTILE_OPTIONS_INIT;
    options.samples = 1000000000000;
    options.progress = stop;
    REFUSED(fractile_monte_carlo(problem, &options, &result), FRACTILE_INTERRUPTED, "interrupted");
    options.size = 0;
    REFUSED(fractile_form(problem, &options, &result), FRACTILE_BAD_INPUT, "OPTIONS_INIT");
    fractile_problem_free(problem);

    int code = 42;
    problem = with_callback(&code, FRACTILE_THREAD_SAFE);
    REFUSED(fractile_analyze(problem, NULL, &result), FRACTILE_CALLBACK_FAILED, "returned 42 at");
    fractile_problem_free(problem);
    fractile_result_free(result);
}

/* Of the inputs S, c and R, gives load = S and reserve = [R - S + c, R]. Counts its runs. */
static int frame(void *runs, size_t points, const double *inputs, double *outputs) {
    if (!runs) return 42;
    *(size_t *)runs += points;
    for (size_t i = 0; i < points; i++, inputs += 3, outputs += 3) {
        outputs[0] = inputs[0];
        outputs[1] = inputs[2] - inputs[0] + inputs[1];
        outputs[2] = inputs[2];
    }
    return 0;
}

static const char *INPUTS[] = {"S", "c", "R"}, *OUTPUTS[] = {"load", "reserve"};

static fractile_problem *with_model(size_t *runs, const char *first, const char *second) {
    fractile_builder *builder = variables();
    OK(fractile_add_model(builder, INPUTS, 3, OUTPUTS, (size_t[]){1, 2}, 2, frame, runs));
    OK(fractile_add_formula(builder, "first", first));
    if (second) OK(fractile_add_formula(builder, "second", second));
    return finish(builder);
}

static double number(const fractile_result *result, const char *name) {
    double value;
    OK(fractile_result_number(result, name, &value));
    return value;
}

static void slow_models(void) {
    size_t runs = 0;
    fractile_problem *problem = with_model(&runs, "5 - load", "reserve[1] - 3.5");
    fractile_learning_options options = FRACTILE_LEARNING_OPTIONS_INIT;
    options.seed = &SEED;
    options.max_evaluations = 40;
    fractile_result *result;
    double pf = 1 - (1 - tail(3)) * (1 - tail(2.5)), last[4], shares[2];
    OK(fractile_active_learning(problem, &options, &result));
    assert(fabs(number(result, "pf") / pf - 1) < 0.03);
    assert(number(result, "lower") > 0.9 * pf && number(result, "upper") < 1.1 * pf);
    assert(number(result, "evaluations") == runs && runs <= 40);
    OK(fractile_result_vector(result, "round", number(result, "rounds") - 1, last, 4));
    assert(last[0] == runs && last[1] == number(result, "pf") && last[3] == number(result, "upper"));
    OK(fractile_result_vector(result, "fraction", 0, shares, 2));
    assert(fabs(shares[0] - tail(3) / pf) < 0.04 && fabs(shares[0] + shares[1] - 1) < 1e-9);
    OK(fractile_result_vector(result, "involvement", 0, shares, 2));
    assert(fabs(shares[1] - tail(2.5) / pf) < 0.04);
    REFUSED(fractile_result_vector(result, "round", 0, last, 2), FRACTILE_BAD_INPUT, "4 numbers");
    REFUSED(fractile_result_vector(result, "round", 99, last, 4), FRACTILE_BAD_INPUT, "no 'round'");
    fractile_result_free(result);
    options.tolerance = 5;
    REFUSED(fractile_active_learning(problem, &options, &result), FRACTILE_BAD_INPUT, "tolerance");
    options.size = 0;
    REFUSED(fractile_active_learning(problem, &options, &result), FRACTILE_BAD_INPUT, "OPTIONS_INIT");
    fractile_problem_free(problem);

    problem = with_model(&runs, "reserve[0]", NULL);
    assert(fabs(run(fractile_form, problem, "beta") - sqrt(8)) < 1e-3);
    assert(fabs(run(fractile_analyze, problem, "pf") / tail(sqrt(8)) - 1) < 0.03);
    fractile_problem_free(problem);

    problem = with_model(NULL, "min(reserve)", NULL);
    REFUSED(fractile_active_learning(problem, NULL, &result), FRACTILE_CALLBACK_FAILED, "returned 42");
    fractile_problem_free(problem);

    fractile_builder *builder = variables();
    REFUSED(fractile_add_model(builder, NULL, 3, OUTPUTS, NULL, 2, frame, NULL), FRACTILE_BAD_INPUT, "inputs");
    REFUSED(fractile_add_model(builder, INPUTS, 3, OUTPUTS, NULL, 2, NULL, NULL), FRACTILE_BAD_INPUT, "NULL");
    OK(fractile_add_model(builder, INPUTS, 3, OUTPUTS, NULL, 2, frame, NULL));
    OK(fractile_add_formula(builder, "g", "reserve[0]"));
    REFUSED(fractile_build(builder, &problem), FRACTILE_BAD_INPUT, "not an array");
    fractile_builder_free(builder);
}

static fractile_problem *shared;
static double expected;

static void *repeat(void *unused) {
    for (int i = 0; i < 20; i++) assert(run(fractile_analyze, shared, "pf") == expected);
    return unused;
}

static void threads_and_forks(void) {
    shared = with_formula("R - S");
    expected = run(fractile_analyze, shared, "pf");
    pthread_t threads[4];
    for (int i = 0; i < 4; i++) assert(!pthread_create(&threads[i], NULL, repeat, NULL));
    for (int i = 0; i < 4; i++) assert(!pthread_join(threads[i], NULL));
#ifndef _WIN32
    pid_t child = fork();
    if (child == 0) {
        alarm(60);
        repeat(NULL);
        _exit(0);
    }
    int outcome;
    assert(waitpid(child, &outcome, 0) == child && outcome == 0);
#endif
    fractile_problem_free(shared);
}

int main(void) {
    every_analysis_by_formula_and_by_callback();
    systems_correlation_wrappers_and_domains();
    reading_a_result();
    errors();
    slow_models();
    threads_and_forks();
    printf("the C interface of fractile %s passed its tests\n", fractile_version());
    return 0;
}
