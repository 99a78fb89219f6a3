// Recognises the expressions that perform an atomic operation, by themselves or through wrappers.
#ifndef UNFENCE_PASSES_RECORDER_OPERATIONS_H
#define UNFENCE_PASSES_RECORDER_OPERATIONS_H

#include "passes/recorder/Spelling.h"

#include <set>

namespace unfence {

struct SourceOperation {
  enum class Syntax {
    Arguments,   ///< `x.load(order)`, `x.load()`.
    NotExplicit, ///< `atomic_load(&x)`, a function or a macro.
    Operator,    ///< `x++`, `x = v`.
    Conversion,  ///< `x`.
    Fixed,       ///< It has no order to edit.
    /// It is no site, since one of its orders is out of reach or it is a part of something larger.
    Hidden,
    /// A function takes this order and does with it nothing that is understood.
    Opaque,
  };
  Syntax Form = Syntax::Arguments;
  Operation Op = Operation::Load;
  const clang::Expr *Whole = nullptr;
  /// The atomic, or a pointer to it.
  const clang::Expr *Object = nullptr;
  /// The right side of an operator.
  const clang::Expr *Operand = nullptr;
  /// Null for `Implied`.
  const clang::Expr *Order = nullptr;
  /// Null if it is derived from `Order`.
  const clang::Expr *FailureOrder = nullptr;
  MemoryOrder Implied = MemoryOrder::SeqCst;
  std::string Callee;
  /// The operator's token, or the function's name.
  clang::SourceLocation Name;
  /// For each instruction: its place, then the calls of wrappers, ending with this one.
  std::vector<std::vector<clang::SourceLocation>> Paths;
  bool IsWrapper = false;
  /// Why its order must stay, if that is known already.
  std::string Obstacle;
};

/// What a member or function of `<atomic>` with this name does.
std::optional<Operation> operationNamed(llvm::StringRef Name);

/// The parameter of the enclosing function that the argument hands on unchanged, or null.
const clang::DeclRefExpr *forwardedParameter(const clang::Expr *Argument);

class OperationFinder {
public:
  explicit OperationFinder(SourceText &Text) : Text(Text) {}

  /// Those of the expression itself, not of its operands. It must not be dependent.
  std::vector<SourceOperation> operationsOf(const clang::Expr &E);

private:
  /// What a function does with its parameters.
  struct Summary {
    /// The operations that take an order from a parameter.
    std::vector<SourceOperation> Forwarding;
    /// The parameters that have any other use.
    std::set<unsigned> Inspected;
  };

  std::vector<SourceOperation> ofCall(const clang::CallExpr &Call);
  std::vector<SourceOperation> ofWrapperCall(const clang::CallExpr &Call, SourceOperation Base);
  SourceOperation ofBuiltin(const clang::AtomicExpr &Builtin);
  /// Null if the body is not there, or is being summarised.
  const Summary *summaryOf(const clang::FunctionDecl &Function);
  void summarise(const clang::Stmt *S, const clang::FunctionDecl &Function, Summary &Result,
                 std::set<const clang::Expr *> &Understood);

  SourceText &Text;
  std::map<const clang::FunctionDecl *, std::optional<Summary>> Summaries;
};

} // namespace unfence

#endif
