//===- Formulas.h - Emits rate formulas -------------------------*- C++ -*-===//

#ifndef CHEM_LIB_CONVERSION_KERNELSTOFUNC_FORMULAS_H
#define CHEM_LIB_CONVERSION_KERNELSTOFUNC_FORMULAS_H

#include "KernelModule.h"
#include "chem/Kernel/KernelOps.h"

namespace chem {

/// The slot of a buffer's first element, and of an element.
Slot getFirstSlot(kernel::BufferOp buffer);
Slot getSlot(kernel::ElementOp element);

/// Appends the formulas to `kernel`. Values that need a slot for a while take
/// one of the scratch buffer, and else a new one of `doubles`.
void emitFormulas(kernel::CoefficientsOp formulas, KernelForm form,
                  Workspace &doubles, KernelModule &module,
                  KernelBuilder &kernel);

} // namespace chem

#endif // CHEM_LIB_CONVERSION_KERNELSTOFUNC_FORMULAS_H
