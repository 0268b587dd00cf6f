//===- KppOrder.h - The order in which KPP numbers species ------*- C++ -*-===//

#ifndef CHEM_LIB_EXPORT_HOSTS_KPPORDER_H
#define CHEM_LIB_EXPORT_HOSTS_KPPORDER_H

#include "chem/Analysis/Elimination.h"
#include "chem/Analysis/Layout.h"

namespace chem {

/// Eliminates the integrated species in KPP's order, which hosts' files and
/// tables depend on. KPP lists the species that react first. Unless `reorders`
/// is off, it then swaps into each place the first species whose row and column
/// have the least product of entries (Markowitz's rule).
Elimination eliminateAsKpp(const Layout &layout,
                           const SparsityPattern &jacobian, bool reorders);

} // namespace chem

#endif // CHEM_LIB_EXPORT_HOSTS_KPPORDER_H
