//===- Program.h - Users' rate functions, parsed ----------------*- C++ -*-===//

#ifndef CHEM_LIB_IMPORT_INTERPRETER_PROGRAM_H
#define CHEM_LIB_IMPORT_INTERPRETER_PROGRAM_H

#include "../Common/Expression.h"

#include "llvm/ADT/StringSet.h"

namespace chem::import {

struct Statement;
using Block = std::vector<Statement>;

struct Statement {
  enum Kind {
    /// `expressions[0] = expressions[1]`
    Assign,
    /// The block of the first true condition, or one more block for `else`.
    If,
    /// Variable, first value, last value and perhaps the step; and one block.
    Loop,
    /// Of the subroutine `expressions[0]`.
    Call,
    Return,
    /// The program ends, so the rate has no value.
    Stop,
    /// Something else, which `reason` names. Its blocks show what it may
    /// assign.
    Unsupported
  };

  Kind kind;
  Place place;
  std::vector<Expression> expressions;
  std::vector<Block> blocks;
  std::string reason;
};

struct Variable {
  enum Type { Real, Integer, Logical, Other };

  std::string name;
  Place place = nullptr;
  Type type = Real;
  /// The key of its derived type, if it has one.
  std::string typeName;
  bool isOptional = false, isByValue = false, isParameter = false;
  /// Whether it is `INTENT(IN)`.
  bool isReadOnly = false;
  /// Whether it is allocatable or a pointer, and so may have no storage.
  bool isDynamic = false;
  /// Whether only its own module sees it.
  bool isPrivate = false;
  /// Empty for a scalar.
  std::vector<Expression> dimensions;
  std::optional<Expression> initializer;
  /// The module that declares it, or 0 for the mechanism's own code.
  unsigned unit = 0;
};

struct DerivedType {
  unsigned unit = 0;
  /// The key of the type that it extends, if any.
  std::string parent;
  llvm::StringMap<Variable> components;
};

/// `USE module, ONLY: local => original`
struct Use {
  std::string module;
  Place place = nullptr;
  bool isOnly = false;
  /// The original of each name that is listed, by the local name's key.
  llvm::StringMap<std::string> originals;
};

struct Procedure {
  std::string name;
  Place place = nullptr;
  unsigned unit = 0;
  std::vector<std::string> parameters;
  /// The variable that holds a function's value. Empty for a subroutine.
  std::string result;
  llvm::StringMap<Variable> variables;
  Block body;
  std::vector<Use> uses;
  /// Whether it stands within an `#if`.
  bool isConditional = false;
};

/// A module, or the mechanism's own code.
struct Unit {
  std::string name;
  std::vector<Use> uses;
  /// Whether a name is private, where the module says so.
  llvm::StringMap<bool> statedAccess;
  bool isPrivateByDefault = false;
  /// The keys of generic and external procedures.
  llvm::StringSet<> interfaces;
  /// An `INCLUDE` among its declarations or procedures whose file is missing.
  Place missingInclude = nullptr;

  bool isPrivate(StringRef key) const {
    auto stated = statedAccess.find(key);
    return stated == statedAccess.end() ? isPrivateByDefault : stated->second;
  }
};

/// Keys are in upper case for Fortran. Several modules may use one name. A name
/// may also be qualified, as `module::name`.
struct Program {
  llvm::StringMap<SmallVector<Procedure, 0>> procedures;
  llvm::StringMap<SmallVector<Variable, 0>> globals;
  llvm::StringMap<SmallVector<DerivedType, 0>> types;
  std::vector<Unit> units{1};
  /// The keys of the variables in each `COMMON` block.
  llvm::StringMap<std::vector<std::string>> commons;

  /// Whether to keep to the Fortran that the first release compiled.
  bool isBasic = false;
  /// Whether a host has the code too, and `COMMON` blocks that only it sees.
  bool isForHost = false;
};

inline StringRef withoutModule(StringRef name) {
  return name.contains("::") ? name.split("::").second : name;
}

/// The variable that `a(1)` or `a%b` is a part of.
inline StringRef getStem(StringRef part) {
  return part.take_front(part.find_first_of("(%"));
}

} // namespace chem::import

#endif // CHEM_LIB_IMPORT_INTERPRETER_PROGRAM_H
