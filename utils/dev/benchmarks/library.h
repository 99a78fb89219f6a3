// What each benchmarked algorithm provides. It has one instance.
#ifndef UNFENCE_UTILS_DEV_BENCHMARKS_LIBRARY_H
#define UNFENCE_UTILS_DEV_BENCHMARKS_LIBRARY_H

#ifdef __cplusplus
extern "C" {
#endif

void put(int Value);
/// 0 if there is nothing to take.
int take(void);

#ifdef __cplusplus
}
#endif

#endif
