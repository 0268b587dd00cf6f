! What the generated code needs of CMAQ, for a run with other namelists.
module RUNTIME_VARS
  integer :: LOGDEV = 6
end module

module UTILIO_DEFN
#ifdef LOG_IN_UTILIO
  use RUNTIME_VARS
#endif
end module

module CGRID_SPCS
#ifndef LOG_IN_UTILIO
  use RUNTIME_VARS
#endif
  integer :: N_GC_SPC = 8, N_AE_SPC = 1, N_NR_SPC = 0, N_TR_SPC = 0
  integer :: GC_STRT = 1, AE_STRT = 10, NR_STRT = 11, TR_STRT = 11
  character(16) :: GC_SPC(8) = ['G ', 'E ', 'D ', 'T ', 'NO', 'B ', 'A ', 'O3'], AE_SPC(1) = 'ASO4J'
  real :: GC_MOLWT(8) = [7, 6, 5, 4, 3, 2, 1, 48], AE_MOLWT(1) = 98
  character(16), allocatable :: NR_SPC(:), TR_SPC(:)
  real, allocatable :: NR_MOLWT(:), TR_MOLWT(:)
end module
