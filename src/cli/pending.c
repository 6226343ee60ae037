#include "cli/commands.h"
ths_status sweep_command(const struct settings *s, ths_error *e){(void)s;return FAIL_USAGE(e,"not built");}
ths_status ths_image_preset(ths_image_options *o, ths_preset p, const ths_image *i, ths_error *e){(void)o;(void)p;(void)i;return FAIL_USAGE(e,"not built");}
