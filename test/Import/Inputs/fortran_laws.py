"""Users' Fortran, against the same functions in Python."""

from math import exp
from pathlib import Path

from rates import check_laws, make_cells

Path("laws.f90").write_text("""
module Laws
  use Precision, only: dp
  implicit none
  public
  integer, parameter :: j_sun = 2, n = 3
  real(dp), parameter :: weights(n) = (/ 1., 2., 4. /), half = 1 / 2.
  real(dp) :: J(4), shared
  type :: unread
    real :: x
  end type
contains
  subroutine update(scale, doubled)
    real(dp), intent(in) :: scale
    real(dp), intent(out) :: doubled
    J(j_sun) = scale*TEMP; doubled = 2*scale
    if (TEMP > 250.) shared = 7
  end subroutine

  pure function GCARR_ac(a, c) result(k)  ! Overrides the built-in.
    real(dp), intent(in) :: a, c
    real(dp) :: k
    k = a + &
      ! A comment inside the statement.
      & c
  end function

  real*8 function steps(temp)
    real temp
    if (temp .lt. 100.) then
      write (*, *) 'too cold; ! not a comment'
      stop
    elseif (temp < 250 .and. .not. temp == 240) then
      steps = 1
      return
    end if
    steps = 2
    if (temp >= 400) steps = 3
  end function steps

  real(kind=dp) function pick(branch, x, bonus)
    character(len=*), intent(in) :: branch
    real(dp), intent(in) :: x
    real(dp), optional :: bonus
    pick = -x
    if (trim(branch) .eq. 'A') pick = x
    if (present(bonus)) pick = pick + bonus
  end function

  real(dp) function series(x)
    real(dp) :: x, terms(n), offsets(2)
    integer :: i, whole
    data offsets /0.25, -1./
    do i = size(weights), 1, -1
      terms(i) = weights(i)*x**i/i
    enddo
    whole = x*10
    series = sum(terms(:)*half) + offsets(2) + whole/4 + sign(2., x - 1) + mod(7, 4)
  end function

  real(dp) function never_called(state)
    type(unread) :: state
    goto 10
10  never_called = state%x
  end function
end module
""")
HEAD = """#DEFVAR A; B;
#INLINE F90_RCONST
  use Laws
  call update(3._dp, twice)
  RO2 = C(ind_A) + 2*c(IND_b)
#ENDINLINE
#INLINE F90_RATES
  REAL(kind=dp) FUNCTION own(a)
    REAL(dp) :: a
    own = a*EXP(-100/TEMP)*series(0.5_dp)
  END
#ENDINLINE
#EQUATIONS
"""


def series(x):
    powers = sum(weight * x**i / i for i, weight in enumerate([1, 2, 4], 1))
    return powers / 2 - 1 + int(x * 10) // 4 + (2 if x >= 1 else -2) + 3


def get_laws(cell):
    T = cell["ENV.temperature"]
    return {
        "GCARR_ac(2., 3.)": 5,
        "steps(TEMP)": 1 if T < 250 else 2,
        "steps(TEMP + 100)": 2 if T < 300 else 3,
        "pick('A', TEMP)": T,
        "pick('B', TEMP, bonus=400.)": 400 - T,
        "series(TEMP/293)": series(T / 293),
        "own(2.)": 2 * exp(-100 / T) * series(0.5),
        "J(j_sun) + J(1) + twice": 3 * T + cell["INPUT.J(1)"] + 6,
        "shared": 7 if T > 250 else cell["INPUT.shared"],
        "RO2": cell["CONC.A"] + 2 * cell["CONC.B"],
    }


check_laws(
    "laws.kpp",
    lambda texts: HEAD + "".join(f"A = B : {text};\n" for text in texts),
    get_laws,
    make_cells(
        **{"INPUT.J(1)": (1, 2), "INPUT.shared": (3, 4), "CONC.A": (5, 6), "CONC.B": (7, 8)}
    ),
    options=["--with=laws.f90"],
)
