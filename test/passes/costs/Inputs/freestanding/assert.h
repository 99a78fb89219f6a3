_Noreturn void exit(int status);
#define assert(condition) ((condition) ? (void)0 : exit(1))
