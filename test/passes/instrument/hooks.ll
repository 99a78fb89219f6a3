; Every atomic instruction becomes a hook. Without the Clang plugin each is a site, from order 8 on.
; RUN: opt -load-pass-plugin %unfence_pass -passes=unfence -S %s | FileCheck %s \
; RUN:   --implicit-check-not='load atomic' --implicit-check-not='store atomic' \
; RUN:   --implicit-check-not=atomicrmw --implicit-check-not=cmpxchg

; CHECK: c"the atomic operation 'uinc_wrap'\00"
; CHECK-LABEL: define {{.*}}@all(
define i1 @all(ptr %p, i128 %wide, float %f) {
  ; CHECK: call i128 @__unfence_load(ptr %p, i32 8, i32 8,
  %q = load atomic ptr, ptr %p acquire, align 8
  ; CHECK: [[HIGH:%.*]] = lshr i128 %wide, 64
  ; CHECK: call void @__unfence_store(ptr %{{.*}}, i32 16, i64 %{{.*}}, i64 %{{.*}}, i32 9,
  store atomic i128 %wide, ptr %q release, align 16
  ; CHECK: bitcast float %f to i32
  ; CHECK: call i128 @__unfence_rmw(ptr %p, i32 4, i32 11, i64 %{{.*}}, i64 0, i32 10,
  atomicrmw fadd ptr %p, float %f seq_cst
  ; CHECK: call i128 @__unfence_cas(ptr %p, i32 1, i64 255, i64 0, i64 2, i64 0, i32 1, i32 11, i32 12,
  ; CHECK: load {{.*}}i32, ptr @__unfence_cas_succeeded
  %pair = cmpxchg weak ptr %p, i8 -1, i8 2 acq_rel acquire
  %won = extractvalue { i8, i1 } %pair, 1
  ; CHECK: call void @__unfence_fence(i32 13,
  fence seq_cst
  ; What orders only against signals orders nothing here.
  ; CHECK-NOT: call void @__unfence_fence
  ; CHECK: call i128 @__unfence_load(ptr %p, i32 4, i32 0,
  fence syncscope("singlethread") seq_cst
  load atomic i32, ptr %p syncscope("singlethread") seq_cst, align 4
  ; CHECK: call void @__unfence_fail(i32 2,
  atomicrmw uinc_wrap ptr %p, i32 3 monotonic
  ret i1 %won
}

declare void @__unfence_note(ptr)
define void @main() {
  call void @__unfence_note(ptr @all)
  ret void
}
