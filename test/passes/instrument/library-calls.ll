; The __atomic_* library functions become hooks too, and a variable order stays a literal one.
; RUN: opt -load-pass-plugin %unfence_pass -passes=unfence -S %s | FileCheck %s \
; RUN:   --implicit-check-not='call {{.*}}@__atomic_'

declare void @__atomic_load(i64, ptr, ptr, i32)
declare i32 @__atomic_sub_fetch_4(ptr, i32, i32)
declare i1 @__atomic_compare_exchange_8(ptr, ptr, i64, i32, i32)

; CHECK: c"an atomic of 24 bytes\00"
; CHECK-LABEL: define {{.*}}@calls(
define i32 @calls(ptr %p, ptr %out, i32 %order) {
  ; The first site, and the flag for any alignment.
  ; CHECK: call i128 @__unfence_load(ptr %p, i32 16, i32 [[#0x20000000+8]],
  ; CHECK: call void @__unfence_write(ptr %out, i64 16,
  call void @__atomic_load(i64 16, ptr %p, ptr %out, i32 1)
  ; CHECK: and i32 %order, 7
  ; CHECK: call i128 @__unfence_rmw(ptr %p, i32 4, i32 2, i64 5, i64 0, i32 %
  ; CHECK: sub i128 %{{.*}}, 5
  %new = call i32 @__atomic_sub_fetch_4(ptr %p, i32 5, i32 %order)
  ; Only a failure writes to the expected value.
  ; CHECK: call void @__unfence_read(ptr %out, i64 8,
  ; CHECK: call i128 @__unfence_cas(ptr %p, i32 8, {{.*}}, i32 0, i32 9, i32 10,
  ; CHECK: br i1
  ; CHECK: call void @__unfence_write(ptr %out, i64 8,
  call i1 @__atomic_compare_exchange_8(ptr %p, ptr %out, i64 1, i32 5, i32 2)
  ret i32 %new
}

; CHECK-LABEL: define {{.*}}@large(
define void @large(ptr %p, ptr %out) {
  ; CHECK: call void @__unfence_fail(i32 2,
  call void @__atomic_load(i64 24, ptr %p, ptr %out, i32 5)
  ret void
}

declare void @__unfence_note(ptr)
define void @main() {
  call void @__unfence_note(ptr @calls)
  call void @__unfence_note(ptr @large)
  ret void
}
