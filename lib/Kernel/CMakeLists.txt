chem_library(ChemKernel
  ChooseForms.cpp
  Differentiate.cpp
  Floors.cpp
  Gradients.cpp
  KernelDialect.cpp
  LayOutBuffers.cpp
  NarrowPrecision.cpp
  OutlineCoefficients.cpp
  Pattern.cpp
  ScheduleKernels.cpp
  Verifiers.cpp
  LINK ChemAnalysis
)
