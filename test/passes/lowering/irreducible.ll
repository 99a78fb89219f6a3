; A cycle with two entries still meets the step limit.
; RUN: opt -load-pass-plugin %unfence_pass -passes=unfence -S %s | FileCheck %s
; RUN: %exits 3 %unfence check %s
; CHECK: define internal i32 @main(i32 %count) #[[ATTRIBUTES:[0-9]+]]
; CHECK: {{left|right}}:
; CHECK: call void @__unfence_step(
; CHECK: attributes #[[ATTRIBUTES]] = { nounwind null_pointer_is_valid "disable-tail-calls"="true"
define i32 @main(i32 %count) mustprogress willreturn memory(none) {
  %many = icmp sgt i32 %count, 1
  br i1 %many, label %left, label %right
left:
  br label %right
right:
  br label %left
}
