! Stops the program at the first value that is wrong.
module checks
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
  implicit none
contains

  subroutine expect(what, holds)
    character(*), intent(in) :: what
    logical, intent(in) :: holds
    if (holds) return
    print '(2a)', 'wrong: ', what
    error stop
  end subroutine

  subroutine expect_close(what, found, wanted, tolerance)
    character(*), intent(in) :: what
    real(8), intent(in) :: found(:), wanted(:), tolerance
    call expect(what//' (size)', size(found) == size(wanted))
    if (all(abs(found - wanted) <= tolerance * abs(wanted))) return
    print '(a, *(es24.16))', 'found ', found
    print '(a, *(es24.16))', 'wanted', wanted
    call expect(what, .false.)
  end subroutine

  real(8) function not_a_number()
    not_a_number = ieee_value(1.0_8, ieee_quiet_nan)
  end function

end module
