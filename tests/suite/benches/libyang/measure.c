/* Times libyang on one XML or JSON document, and prints "name value" lines.
 *
 * Usage: measure print|validate DATA SEARCH_DIR MODULE_FILE...
 *
 * The document is in memory before the clock starts. Parsing stores and checks each value, as
 * libyang always does; validation is everything else, and adds the defaults.
 */
#include <libyang/libyang.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void require(int holds, const char *step) {
    if (!holds) {
        fprintf(stderr, "failed to %s\n", step);
        exit(1);
    }
}

static char *read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    require(file && !fseek(file, 0, SEEK_END), "open the data");
    size_t size = (size_t)ftell(file);
    char *text = calloc(size + 1, 1);
    rewind(file);
    require(text && fread(text, 1, size, file) == size, "read the data");
    fclose(file);
    return text;
}

/* Not getrusage(), whose peak starts at that of the process that ran this one. */
static void print_peak(const char *name) {
    char line[256];
    unsigned long kilobytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    require(status != NULL, "read the peak memory");
    while (fgets(line, sizeof line, status) && sscanf(line, "VmHWM: %lu", &kilobytes) != 1) {
    }
    fclose(status);
    printf("%s %lu\n", name, kilobytes * 1024);
}

int main(int argc, char **argv) {
    require(argc > 4, "understand the arguments: print|validate DATA SEARCH_DIR MODULE_FILE...");

    struct ly_ctx *context;
    const char *features[] = {"*", NULL};
    /* OpenConfig's defaults name identities of modules that are only imported. */
    uint16_t options = LY_CTX_NO_YANGLIBRARY | LY_CTX_REF_IMPLEMENTED | LY_CTX_EXPLICIT_COMPILE;
    ly_log_level(LY_LLERR);
    require(!ly_ctx_new(argv[3], options, &context), "make a context");
    for (int index = 4; index < argc; index++) {
        struct ly_in *in;
        require(!ly_in_new_filepath(argv[index], 0, &in), "open a module");
        require(!lys_parse(context, in, LYS_IN_YANG, features, NULL), "load a module");
        ly_in_free(in, 0);
    }
    require(!ly_ctx_compile(context), "compile the modules");

    char *text = read_file(argv[2]), *printed;
    LYD_FORMAT format = text[0] == '{' ? LYD_JSON : LYD_XML;
    struct lyd_node *tree;
    print_peak("peak_before_parse");
    double start = now();
    require(!lyd_parse_data_mem(context, text, format, LYD_PARSE_ONLY | LYD_PARSE_STRICT, 0, &tree), "parse");
    printf("parse %.9f\n", now() - start);
    print_peak("peak_after_parse");

    if (strcmp(argv[1], "validate") == 0) {
        clock_t ticks = clock();
        require(!lyd_validate_all(&tree, context, LYD_VALIDATE_NO_STATE, NULL), "validate");
        printf("validate %.9f\n", (double)(clock() - ticks) / CLOCKS_PER_SEC);
        return 0;
    }
    start = now();
    require(!lyd_print_mem(&printed, tree, format, LYD_PRINT_WITHSIBLINGS | LYD_PRINT_SHRINK), "print");
    printf("print %.9f\n", now() - start);
    return 0;
}
