#ifndef CHEM_TYPES_TD
#define CHEM_TYPES_TD

include "ChemDialect.td"
include "mlir/IR/AttrTypeBase.td"
include "mlir/IR/EnumAttr.td"

def Chem_SpeciesType : TypeDef<Chem_Dialect, "Species"> {
  let mnemonic = "species";
  let summary = "a declared species";
  let description = [{ The result of `chem.species`, by which other ops name it. }];
}

def Chem_PerCellAttr : AttrDef<Chem_Dialect, "PerCell"> {
  let mnemonic = "per_cell";
  let summary = "Memory of which each grid cell has its own copy";
  let description = [{
    The memory space of a solver's workspace while the code is written for one
    cell. `--chem-vectorize` interleaves the copies of several cells.
  }];
}

def Chem_OneLaneAttr : AttrDef<Chem_Dialect, "OneLane"> {
  let mnemonic = "one_lane";
  let summary = "One cell's copy of per-cell memory";
  let description = [{ The memory space of the result of `chem.lane`. }];
}

class Chem_Enum<string name, string summary, list<I32EnumAttrCase> cases>
    : I32EnumAttr<name, summary, cases> {
  let cppNamespace = "::chem";
}

def Chem_Unit : Chem_Enum<"ConcentrationUnit", "unit of concentration", [
  I32EnumAttrCase<"MoleculesPerCm3", 0, "molecules/cm3">,
  I32EnumAttrCase<"MolPerM3", 1, "mol/m3">,
  I32EnumAttrCase<"Ppm", 2, "ppm">]>;

def Chem_SpeciesKind : Chem_Enum<"SpeciesKind", "kind of species", [
  I32EnumAttrCase<"Variable", 0, "variable">,
  I32EnumAttrCase<"Counting", 1, "counting">,
  I32EnumAttrCase<"Fixed", 2, "fixed">,
  I32EnumAttrCase<"Unused", 3, "unused">]>;

def Chem_Quantity : Chem_Enum<"Quantity", "quantity of the environment", [
  I32EnumAttrCase<"Temperature", 0, "temperature">,
  I32EnumAttrCase<"Pressure", 1, "pressure">,
  I32EnumAttrCase<"Air", 2, "air">,
  I32EnumAttrCase<"Zenith", 3, "zenith">]>;

def Chem_InputRole : Chem_Enum<"InputRole", "process that an input drives", [
  I32EnumAttrCase<"Photolysis", 0, "photolysis">,
  I32EnumAttrCase<"Heterogeneous", 1, "heterogeneous">,
  I32EnumAttrCase<"Emission", 2, "emission">,
  I32EnumAttrCase<"Loss", 3, "loss">]>;

def Chem_Interpolation : Chem_Enum<"Interpolation", "kind of interpolation", [
  I32EnumAttrCase<"Linear", 0, "linear">,
  I32EnumAttrCase<"Spline", 1, "spline">]>;

def Chem_KernelForm : Chem_Enum<"KernelForm", "form of a kernel's code", [
  I32EnumAttrCase<"Unrolled", 0, "unrolled">,
  I32EnumAttrCase<"Tables", 1, "tables">]>;

def Chem_Precision : Chem_Enum<"Precision", "precision of the solver", [
  I32EnumAttrCase<"Double", 0, "double">,
  I32EnumAttrCase<"Mixed", 1, "mixed">,
  I32EnumAttrCase<"Single", 2, "single">]>;

#endif // CHEM_TYPES_TD
