/* A steel bar in tension (Tichý, 1993), from C. docs/embedding.md says how to build it. */
#include <stdio.h>
#include <stdlib.h>

#include "fractile.h"

static void check(int status) {
    if (status != FRACTILE_OK) {
        fprintf(stderr, "fractile: %s\n", fractile_last_error());
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    const char *names[] = {"N", "d", "fy"};
    const char *keys[] = {"mean", "std", "skew"};
    const double values[3][3] = {{90, 3, -1.5}, {18, 0.4, 0.5}, {0.4, 0.02, 1.0}};

    fractile_builder *builder = fractile_builder_new();
    for (int i = 0; i < 3; i++) {
        check(fractile_add_variable(builder, names[i], "lognormal3", keys, values[i], 3));
    }
    check(fractile_add_formula(builder, "yield", "pi * d^2 / 4 * fy - N"));
    fractile_problem *bar;
    check(fractile_build(builder, &bar));
    fractile_builder_free(builder);

    const uint64_t seed = 1;
    fractile_options options = FRACTILE_OPTIONS_INIT;
    options.seed = &seed;
    fractile_result *result;
    check(fractile_analyze(bar, &options, &result));

    double pf, lower, upper, importance[3];
    check(fractile_result_number(result, "pf", &pf));
    check(fractile_result_number(result, "lower", &lower));
    check(fractile_result_number(result, "upper", &upper));
    check(fractile_result_vector(result, "importance", 0, importance, 3));
    printf("pf = %.4f, 95%% interval %.4f to %.4f\n", pf, lower, upper);
    for (int i = 0; i < 3; i++) {
        printf("  %-2s %3.0f%%\n", names[i], 100 * importance[i]);
    }
    const char *warning;
    for (size_t i = 0; (warning = fractile_result_warning(result, i)); i++) {
        printf("Warning: %s\n", warning);
    }

    fractile_result_free(result);
    fractile_problem_free(bar);
    return 0;
}
