! A flat region of square cells. Each rank owns a strip of whole columns, west to east.
! Fields are (item, row, column), with two more columns on each side for the neighbours'.
module grid
  use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
  use mpi_f08
  implicit none
  private
  public :: dp, make_grid, exchange_halos, gather_field, east_of, north_of, quit

  real(dp), parameter, public :: pi = acos(-1.0_dp)
  real(dp), parameter, public :: width = 1200e3_dp, height = 800e3_dp ! m
  real(dp), protected, public :: cell_width ! m
  integer, protected, public :: rank, ranks, columns, rows, first, last

contains

  subroutine make_grid(column_count)
    integer, intent(in) :: column_count
    call MPI_Comm_rank(MPI_COMM_WORLD, rank)
    call MPI_Comm_size(MPI_COMM_WORLD, ranks)
    columns = column_count
    if (mod(columns, 3) /= 0 .or. columns < 2 * ranks .or. columns > 3000) &
      call quit('the resolution must be a multiple of 3, from twice the ranks to 3000')
    rows = columns / 3 * 2
    cell_width = width / columns
    first = first_column(rank)
    last = first_column(rank + 1) - 1
  end subroutine

  elemental integer function first_column(owner)
    integer, intent(in) :: owner
    first_column = owner * columns / ranks + 1
  end function

  ! A cell's centre, in metres from the south-west corner.
  pure real(dp) function east_of(column)
    integer, intent(in) :: column
    east_of = (column - 0.5_dp) * cell_width
  end function

  pure real(dp) function north_of(row)
    integer, intent(in) :: row
    north_of = (row - 0.5_dp) * cell_width
  end function

  ! Beyond the region's edge, the outermost column repeats.
  subroutine exchange_halos(field)
    real(dp), intent(inout), contiguous :: field(:, :, first - 2:)
    integer :: west, east, length
    west = merge(rank - 1, MPI_PROC_NULL, rank > 0)
    east = merge(rank + 1, MPI_PROC_NULL, rank < ranks - 1)
    length = 2 * size(field, 1) * rows
    field(:, :, first - 2:first - 1) = spread(field(:, :, first), 3, 2)
    field(:, :, last + 1:last + 2) = spread(field(:, :, last), 3, 2)
    call MPI_Sendrecv(field(:, :, first:first + 1), length, MPI_DOUBLE_PRECISION, west, 0, &
                      field(:, :, last + 1:last + 2), length, MPI_DOUBLE_PRECISION, east, 0, &
                      MPI_COMM_WORLD, MPI_STATUS_IGNORE)
    call MPI_Sendrecv(field(:, :, last - 1:last), length, MPI_DOUBLE_PRECISION, east, 1, &
                      field(:, :, first - 2:first - 1), length, MPI_DOUBLE_PRECISION, west, 1, &
                      MPI_COMM_WORLD, MPI_STATUS_IGNORE)
  end subroutine

  ! Rank 0 gets the whole region.
  subroutine gather_field(strip, whole)
    real(dp), intent(in), contiguous :: strip(:, :, :)
    real(dp), allocatable, intent(out) :: whole(:, :, :)
    integer :: starts(0:ranks), owner
    starts = (first_column([(owner, owner=0, ranks)]) - 1) * size(strip, 1) * rows
    allocate (whole(size(strip, 1), rows, merge(columns, 0, rank == 0)))
    call MPI_Gatherv(strip, size(strip), MPI_DOUBLE_PRECISION, whole, &
                     starts(1:) - starts(:ranks - 1), starts, MPI_DOUBLE_PRECISION, 0, &
                     MPI_COMM_WORLD)
  end subroutine

  subroutine quit(reason)
    character(*), intent(in) :: reason
    write (error_unit, '(2a)') 'error: ', reason
    flush (error_unit)
    call MPI_Abort(MPI_COMM_WORLD, 1)
  end subroutine

end module
