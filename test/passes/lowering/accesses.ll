; RUN: opt -load-pass-plugin %unfence_pass -passes=unfence -S %s | FileCheck %s
@shared = global [4 x i32] zeroinitializer
@table = constant [2 x i32] [i32 1, i32 2]

; CHECK: @__unfence_module = constant
; CHECK-LABEL: define internal i32 @main(
define i32 @main(i32 %index) {
  ; CHECK: call void @__unfence_read(ptr @shared, i64 16,
  ; CHECK-NEXT: load volatile <4 x i32>
  %all = load <4 x i32>, ptr @shared
  %inside = load i32, ptr getelementptr (i8, ptr @table, i64 4)
  ; CHECK-NEXT: call void @__unfence_write(ptr @shared, i64 4,
  ; CHECK-NEXT: store i32 2
  store i32 %inside, ptr @shared
  %entry = getelementptr i32, ptr @table, i32 %index
  ; CHECK: call void @__unfence_read(ptr %entry, i64 4,
  %anywhere = load i32, ptr %entry
  ; CHECK: call void @__unfence_read(ptr @shared, i64 %size,
  ; CHECK-NEXT: call void @__unfence_write(ptr {{.*}}@shared, i64 1), i64 %size,
  ; CHECK-NEXT: call void @llvm.memmove
  %size = zext i32 %index to i64
  call void @llvm.memmove.p0.p0.i64(ptr getelementptr (i8, ptr @shared, i64 1), ptr @shared, i64 %size, i1 false)
  ret i32 %anywhere
}
