! Chemistry, shared out between the ranks. A cell's result does not depend on where or beside
! which others it is solved, so cells may go anywhere without changing a bit.
module chemistry
  use, intrinsic :: iso_fortran_env, only: int64
  use grid
  use mpi_f08
  use scenario, only: air, photolysis, sun_cosine, temperature
  use urban_mechanism
  implicit none
  private
  public :: start_chemistry, react, report_work

  ! A cell travels as its species followed by these.
  integer, parameter :: species = urban_species_count
  integer, parameter :: sun = species + 1, step = species + 2, cost = species + 3
  integer, parameter :: outcome = species + 4, blamed = species + 5, items = species + 5

  ! This rank's own cells. Their steps and costs last from one call to the next.
  real(dp), allocatable :: cells(:, :)
  logical :: balances
  integer :: step_limit
  ! Solver steps of all ranks, and of the rank that the others waited for each time.
  real(dp) :: all_work = 0, awaited_work = 0

contains

  subroutine start_chemistry(balance, max_steps)
    logical, intent(in) :: balance
    integer, intent(in) :: max_steps
    balances = balance
    step_limit = max_steps
    allocate (cells(items, rows * (last - first + 1)), source=0.0_dp)
  end subroutine

  ! `strip` holds the rank's own columns.
  subroutine react(strip, time, seconds)
    real(dp), intent(inout) :: strip(species, size(cells, 2))
    real(dp), intent(in) :: time, seconds
    real(dp), allocatable :: outgoing(:, :), batch(:, :)
    integer :: order(size(cells, 2)), sent(0:ranks - 1), received(0:ranks - 1), i, j

    cells(:species, :) = strip
    cells(sun, :) = [((sun_cosine(j, i, time + seconds / 2), j=1, rows), i=first, last)]
    if (balances) then
      call deal(nint(cells(cost, :)), order, sent)
      call MPI_Alltoall(sent, 1, MPI_INTEGER, received, 1, MPI_INTEGER, MPI_COMM_WORLD)
      outgoing = cells(:, order)
      allocate (batch(items, sum(received)))
      call move_cells(outgoing, sent, batch, received)
      call solve(batch, seconds)
      call move_cells(batch, received, outgoing, sent)
      cells(:, order) = outgoing
    else
      call solve(cells, seconds)
    end if
    call stop_on_failure(time)
    strip = cells(:species, :)
  end subroutine

  ! Sections of the batch go to the object as they lie, and it starts the OpenMP threads.
  subroutine solve(batch, seconds)
    real(dp), intent(inout) :: batch(:, :)
    real(dp), intent(in) :: seconds
    integer, dimension(size(batch, 2)) :: statuses, culprits, accepted, rejected
    real(dp), allocatable :: light(:, :)
    real(dp) :: work(ranks)
    integer :: status, cell

    allocate (light(urban_input_count, size(batch, 2)))
    !$omp parallel do
    do cell = 1, size(batch, 2)
      light(:, cell) = photolysis(batch(sun, cell))
    end do
    call urban_integrate(batch(:species, :), seconds, status, &
                         temperature=spread(temperature, 1, size(batch, 2)), &
                         air=spread(air, 1, size(batch, 2)), inputs=light, &
                         step=batch(step, :), max_steps=step_limit, cell_status=statuses, &
                         blamed_species=culprits, accepted_steps=accepted, rejected_steps=rejected)
    if (status > urban_cells_failed) call quit('chemistry: '//urban_status_name(status))
    batch(cost, :) = accepted + rejected
    batch(outcome, :) = statuses
    batch(blamed, :) = culprits

    call MPI_Allgather(sum(batch(cost, :)), 1, MPI_DOUBLE_PRECISION, work, 1, &
                       MPI_DOUBLE_PRECISION, MPI_COMM_WORLD)
    all_work = all_work + sum(work)
    awaited_work = awaited_work + maxval(work)
  end subroutine

  ! Deals the cells to the ranks like cards, the costliest first. Twilight moves on between
  ! two calls, so the last costs would mislead a split into blocks; dealt, the cells that
  ! are about to become costly are spread as well. `order` lists rank 0's, then rank 1's...
  subroutine deal(costs, order, counts)
    integer, intent(in) :: costs(:)
    integer, intent(out) :: order(:), counts(0:)
    integer :: sorted(size(costs)), taker, dealt
    sorted = sort_descending(costs)
    dealt = 0
    do taker = 0, ranks - 1
      ! Each dealer starts with itself, so that no rank gets everyone's costliest.
      associate (hand => sorted(1 + modulo(taker - rank, ranks)::ranks))
        counts(taker) = size(hand)
        order(dealt + 1:dealt + size(hand)) = hand
        dealt = dealt + size(hand)
      end associate
    end do
  end subroutine

  ! A counting sort; gives the indices.
  function sort_descending(keys) result(order)
    integer, intent(in) :: keys(:)
    integer :: order(size(keys)), at_least(0:maxval(keys)), i
    at_least = 0
    do i = 1, size(keys)
      at_least(keys(i)) = at_least(keys(i)) + 1
    end do
    do i = ubound(at_least, 1) - 1, 0, -1
      at_least(i) = at_least(i) + at_least(i + 1)
    end do
    do i = size(keys), 1, -1
      order(at_least(keys(i))) = i
      at_least(keys(i)) = at_least(keys(i)) - 1
    end do
  end function

  subroutine move_cells(from, sent, to, received)
    real(dp), intent(in), contiguous :: from(:, :)
    real(dp), intent(out), contiguous :: to(:, :)
    integer, intent(in) :: sent(:), received(:)
    call MPI_Alltoallv(from, items * sent, items * starts(sent), MPI_DOUBLE_PRECISION, &
                       to, items * received, items * starts(received), MPI_DOUBLE_PRECISION, &
                       MPI_COMM_WORLD)
  end subroutine

  pure function starts(counts)
    integer, intent(in) :: counts(:)
    integer :: starts(size(counts)), i
    starts(1) = 0
    do i = 2, size(counts)
      starts(i) = starts(i - 1) + counts(i - 1)
    end do
  end function

  ! A cell's owner reports it, since only the owner knows where it lies.
  subroutine stop_on_failure(time)
    real(dp), intent(in) :: time
    character(200) :: message
    integer :: cell, culprit
    cell = findloc(nint(cells(outcome, :)) /= urban_ok, .true., 1)
    if (cell == 0) return
    write (message, '(a, i0, a, i0, a, i0, 2a)') 'chemistry failed in column ', &
      first + (cell - 1) / rows, ', row ', 1 + mod(cell - 1, rows), ' at second ', nint(time), &
      ': ', urban_status_name(nint(cells(outcome, cell)))
    culprit = nint(cells(blamed, cell))
    if (culprit > 0) message = trim(message)//"; species '"// &
                               urban_name(urban_species, culprit)//"' is most to blame"
    call quit(trim(message))
  end subroutine

  subroutine report_work()
    if (rank /= 0) return
    print '(a, i0)', 'solver steps: ', nint(all_work, int64)
    print '(a, f0.3)', 'busiest rank over the mean: ', awaited_work * ranks / all_work
  end subroutine

end module
