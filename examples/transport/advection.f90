! Finite volumes with van Leer's limiter and Heun's method. The wind circles clockwise, as
! around a high, and nothing crosses the region's edge, so every species' mass is kept.
module advection
  use grid
  implicit none
  private
  public :: set_wind, advect

  ! m/s, through each cell's east and north faces.
  real(dp), allocatable :: eastward(:, :), northward(:, :)
  real(dp) :: fastest

contains

  ! Differences of a stream function on the corners have no divergence.
  subroutine set_wind(speed)
    real(dp), intent(in) :: speed
    real(dp) :: stream(0:rows, first - 1:last)
    integer :: i, j
    stream = 0
    do i = max(first - 1, 1), min(last, columns - 1)
      do j = 1, rows - 1
        stream(j, i) = -speed * height / pi * sin(pi * i / columns) * sin(pi * j / rows)
      end do
    end do
    allocate (eastward(rows, first - 1:last), northward(0:rows, first:last))
    eastward(:, :) = (stream(1:, :) - stream(:rows - 1, :)) / cell_width
    northward(:, :) = (stream(:, first - 1:last - 1) - stream(:, first:)) / cell_width
    fastest = abs(speed)
  end subroutine

  subroutine advect(field, seconds)
    real(dp), intent(inout), contiguous :: field(:, :, first - 2:)
    real(dp), intent(in) :: seconds
    real(dp), allocatable :: stage(:, :, :)
    integer :: substeps, substep
    ! Concentrations stay positive while under half a cell's air leaves it in a step.
    substeps = ceiling(2.5_dp * fastest * seconds / cell_width)
    do substep = 1, substeps
      stage = field
      call take_euler_step(stage, seconds / substeps)
      call take_euler_step(stage, seconds / substeps)
      field = (field + stage) / 2
    end do
  end subroutine

  subroutine take_euler_step(c, seconds)
    real(dp), intent(inout), contiguous :: c(:, :, first - 2:)
    real(dp), intent(in) :: seconds
    real(dp), allocatable, save :: east(:, :, :), north(:, :, :)
    integer :: i, j
    if (.not. allocated(east)) &
      allocate (east(size(c, 1), rows, first - 1:last), &
                north(size(c, 1), 0:rows, first:last), source=0.0_dp)
    call exchange_halos(c)

    !$omp parallel do
    do i = first - 1, last
      do j = 1, rows
        east(:, j, i) = flux(eastward(j, i), c(:, j, i - 1), c(:, j, i), c(:, j, i + 1), &
                             c(:, j, i + 2))
        if (i < first .or. j == rows) cycle
        north(:, j, i) = flux(northward(j, i), c(:, max(j - 1, 1), i), c(:, j, i), &
                              c(:, j + 1, i), c(:, min(j + 2, rows), i))
      end do
    end do
    !$omp parallel do
    do i = first, last
      c(:, :, i) = c(:, :, i) - seconds / cell_width * &
                   ((east(:, :, i) - east(:, :, i - 1)) + (north(:, 1:, i) - north(:, :rows - 1, i)))
    end do
  end subroutine

  ! Through the face between b and c, of four cells in a line.
  elemental real(dp) function flux(wind, a, b, c, d)
    real(dp), intent(in) :: wind, a, b, c, d
    if (wind > 0) then
      flux = wind * (b + half_slope(b - a, c - b))
    else
      flux = wind * (c - half_slope(c - b, d - c))
    end if
  end function

  elemental real(dp) function half_slope(before, after)
    real(dp), intent(in) :: before, after
    half_slope = 0
    if (before * after > 0) half_slope = before * after / (before + after)
  end function

end module
