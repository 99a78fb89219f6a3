; RUN: opt -load-pass-plugin %unfence_pass -passes=unfence -S %s | FileCheck %s --implicit-check-not=thread_local
@byte = thread_local global i8 1
@unused = thread_local global i64 2
@aligned = thread_local global i32 3, align 64

; CHECK: constant <{ [0 x i8], i8, [63 x i8], i32 }> <{ {{.*}}, i8 1, {{.*}}, i32 3 }>
; CHECK-LABEL: define internal i32 @main(
define i32 @main() {
  store i8 0, ptr @byte
  ; CHECK: getelementptr i8, ptr %{{[0-9]+}}, i64 64
  ; CHECK-NEXT: call void @__unfence_read(
  %address = call ptr @llvm.threadlocal.address.p0(ptr @aligned)
  %value = load i32, ptr %address
  ret i32 %value
}
