//===- EmitProgram.h - Emits lists of multiply-adds -------------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_KERNELSTOFUNC_EMITPROGRAM_H
#define CHEM_LIB_CONVERSION_KERNELSTOFUNC_EMITPROGRAM_H

#include "KernelModule.h"
#include "Program.h"

namespace chem {

/// Appends `program` to `kernel` as straight-line code that keeps at most
/// `registers` values at a time, in functions of `partSize` instructions.
void emitUnrolled(const Program &program, unsigned registers, unsigned partSize,
                  KernelModule &module, KernelBuilder &kernel);

/// Appends `program` to `kernel` as a loop over a table. If any of its
/// instructions takes a negative part, all do.
void emitLooped(const Program &program, KernelModule &module,
                KernelBuilder &kernel);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_KERNELSTOFUNC_EMITPROGRAM_H
