//===- Staging.h - Carries a host's arrays to a GPU and back ----*- C++ -*-===//

#ifndef CHEM_LIB_TARGET_GPU_LAUNCHER_STAGING_H
#define CHEM_LIB_TARGET_GPU_LAUNCHER_STAGING_H

#include "chem/Solver/Job.h"

#include <stdlib.h>
#include <string.h>

namespace chem {

/// The items of a host's array that the solver touches: Prelude.mlir's
/// `!transfer`, which is a count and that many pairs of an item and a slot.
class Items {
public:
  Items(const int32_t *table = nullptr) : table(table) {}
  static Items onlyFirst() {
    static constexpr int32_t table[] = {1, 0, 0};
    return table;
  }
  int32_t size() const { return table ? table[0] : 0; }
  int32_t operator[](int32_t index) const { return table[1 + 2 * index]; }

private:
  const int32_t *table;
};

namespace table {
#define CHEM_TABLE(FUNCTION, NAME) const int32_t *FUNCTION() asm("table." NAME)
CHEM_TABLE(temperature, "temperature");
CHEM_TABLE(pressure, "pressure");
CHEM_TABLE(air, "air");
CHEM_TABLE(zenith, "zenith");
CHEM_TABLE(inputs, "inputs");
CHEM_TABLE(hostCoefficients, "host_coefficients");
CHEM_TABLE(constantSpecies, "constant_species");
CHEM_TABLE(trial, "trial");
CHEM_TABLE(tendencies, "tendencies");
CHEM_TABLE(coefficients, "coefficients");
CHEM_TABLE(fluxes, "fluxes");
CHEM_TABLE(jacobian, "jacobian");
CHEM_TABLE(factors, "factors");
#undef CHEM_TABLE
const int32_t *seeds() asm("launcher.get_seed_items");
} // namespace table

/// The size of an element of one of the job's arrays.
inline int64_t getItemBytes(const Job &job, const chem_array &array) {
  const chem_cells &cells =
      &array >= &job.end.concentrations ? job.end : job.cells;
  uint64_t place = (reinterpret_cast<uintptr_t>(&array) -
                    reinterpret_cast<uintptr_t>(&cells.concentrations)) /
                   sizeof array;
  return place < 8 && (cells.floats >> place & 1) ? sizeof(float)
                                                  : sizeof(double);
}

/// One of a host's arrays. Its copy has a row for each cell, from the first
/// item that is touched to the last. A tangent's has that for each direction.
struct StagedArray {
  int64_t getRowBytes() const { return vectors * getWidth() * itemBytes; }
  bool isRead() const { return read[0].size() || read[1].size(); }

  /// Fills `rows` from the `count` cells that begin with `start`.
  void gather(char *rows, int64_t start, int64_t count) const {
    for (Items items : read)
      for (int64_t vector = 0; vector < count * vectors; ++vector)
        for (int32_t i = 0; i < items.size(); ++i)
          copy(inRows(rows, vector, items[i]),
               inHost(start * vectors + vector, items[i]));
  }

  void scatter(int64_t count) const {
    for (int64_t vector = 0; vector < count * vectors; ++vector)
      for (int32_t i = 0; i < written.size(); ++i)
        copy(inHost(vector, written[i]), inRows(buffer, vector, written[i]));
  }

  /// Has the kernel's job find the array in the device's `rows`.
  void redirect(char *rows) {
    deviceRows = rows;
    char *itemZero = rows - first * itemBytes;
    memcpy(jobPointer, &itemZero, sizeof itemZero);
    if (jobArray) {
      jobArray->cell_stride = vectors * getWidth();
      jobArray->item_stride = 1;
    }
    if (jobVectorStride)
      *jobVectorStride = getWidth();
  }

  char *host;
  int64_t cellStride, itemStride, itemBytes;
  Items read[2], written;
  /// Where the kernel's job has the array. Statistics have no strides there.
  void *jobPointer;
  chem_array *jobArray;
  int64_t vectors = 1, vectorStride = 0;
  int64_t *jobVectorStride = nullptr;
  int64_t first, last;
  /// On the host: the rows of one batch, or of all cells if they are written.
  char *buffer;
  char *deviceRows;

private:
  int64_t getWidth() const { return last - first + 1; }
  /// Vectors are counted through all cells.
  char *inHost(int64_t vector, int64_t item) const {
    return host + (vector / vectors * cellStride +
                   vector % vectors * vectorStride + item * itemStride) *
                      itemBytes;
  }
  char *inRows(char *rows, int64_t vector, int64_t item) const {
    return rows + (vector * getWidth() + item - first) * itemBytes;
  }
  void copy(char *to, const char *from) const {
    if (itemBytes == sizeof(double))
      memcpy(to, from, sizeof(double));
    else
      memcpy(to, from, sizeof(int32_t));
  }
};

/// The arrays of a job that have to be copied.
class Staging {
public:
  explicit Staging(Job &job) : job(job) {
    if (!job.options.device_arrays)
      addArrays();
    addStatistic(job.statistics.status);
    addStatistic(job.statistics.blamed_species);
    addStatistic(job.statistics.accepted_steps);
    addStatistic(job.statistics.rejected_steps);
    addStatistic(job.statistics.time_reached);
    addStatistic(job.statistics.last_step);
    addStatistic(job.statistics.negative_coefficient);
  }
  Staging(const Staging &) = delete;
  ~Staging() {
    for (StagedArray &array : *this)
      free(array.buffer);
  }

  StagedArray *begin() { return arrays; }
  StagedArray *end() { return arrays + count; }

private:
  void addArrays() {
    if (job.task == Task::Factorize) {
      add(job.source, table::jacobian());
      add(job.shift, Items::onlyFirst());
      return add(job.target, {}, table::factors());
    }
    if (job.task == Task::Solve) {
      add(job.source, table::factors());
      return add(job.target, table::tendencies(), table::tendencies());
    }

    chem_cells &cells = job.cells;
    addConditions(cells);
    add(cells.concentrations, table::trial(),
        job.task == Task::Integrate ? table::trial() : nullptr,
        table::constantSpecies());
    if (job.task != Task::Integrate)
      return add(job.target, {},
                 job.task == Task::Coefficients ? table::coefficients()
                 : job.task == Task::Fluxes     ? table::fluxes()
                 : job.task == Task::Jacobian   ? table::jacobian()
                                                : table::tendencies());
    add(cells.step, Items::onlyFirst(), Items::onlyFirst());
    addConditions(job.end);
    add(job.end.concentrations, table::constantSpecies());
    add(job.statistics.integrated_rates, {}, table::fluxes());
    add(job.statistics.mean_concentrations, {}, table::trial());
    addVectors(job.tangent.seeds, job.tangent.seed_stride, table::seeds(), {});
    addVectors(job.tangent.results, job.tangent.result_stride, {},
               table::trial());
  }

  void addConditions(chem_cells &cells) {
    // Air that is not given comes from the other two.
    Items forAir = job.cells.air.data ? nullptr : table::air();
    add(cells.temperature, table::temperature(), {}, forAir);
    add(cells.pressure, table::pressure(), {}, forAir);
    add(cells.air, table::air());
    add(cells.zenith, table::zenith());
    add(cells.inputs, table::inputs());
    add(cells.host_coefficients, table::hostCoefficients());
  }

  void addVectors(chem_array &array, int64_t &stride, Items read,
                  Items written) {
    int place = count;
    if (job.tangent.count)
      add(array, read, written);
    if (count == place)
      return;
    arrays[place].vectors = job.tangent.count;
    arrays[place].vectorStride = stride;
    arrays[place].jobVectorStride = &stride;
  }

  void add(chem_array &array, Items read, Items written = {},
           Items alsoRead = {}) {
    add({reinterpret_cast<char *>(array.data),
         array.cell_stride,
         array.item_stride,
         getItemBytes(job, array),
         {read, alsoRead},
         written,
         &array.data,
         &array});
  }

  template <typename Element>
  void addStatistic(Element *&pointer) {
    add({reinterpret_cast<char *>(pointer),
         1,
         0,
         sizeof(Element),
         {},
         Items::onlyFirst(),
         &pointer});
  }

  void add(StagedArray array) {
    array.first = INT32_MAX;
    array.last = -1;
    const Items touched[] = {array.read[0], array.read[1], array.written};
    for (Items items : touched) {
      for (int32_t i = 0; i < items.size(); ++i) {
        array.first = items[i] < array.first ? items[i] : array.first;
        array.last = items[i] > array.last ? items[i] : array.last;
      }
    }
    if (array.host && array.last >= 0)
      arrays[count++] = array;
  }

  Job &job;
  /// Integration has the most: eight arrays of cells, seven of their ends, nine
  /// of statistics and two of a tangent.
  StagedArray arrays[26];
  int count = 0;
};

} // namespace chem

#endif // CHEM_LIB_TARGET_GPU_LAUNCHER_STAGING_H
