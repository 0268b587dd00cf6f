//===- Date.h - Dates and times of day --------------------------*- C++ -*-===//

#ifndef CHEM_LIB_BOX_DATE_H
#define CHEM_LIB_BOX_DATE_H

#include "llvm/ADT/StringRef.h"

#include <optional>

namespace chem::box {

struct Date {
  int year, month, day;
  /// Since midnight.
  double seconds;
  /// The minutes by which its zone is ahead of UTC, if it names one.
  std::optional<int> offset;

  /// Reads `2024-06-21T06:00:00-07:00` and its like, with or without the time
  /// and the zone. The day may be one that the calendar lacks.
  static std::optional<Date> parse(llvm::StringRef text);

  bool exists() const;
  /// `2024-06-21`
  std::string getDay() const;
  double getUnixTime(int usualOffset) const;
};

} // namespace chem::box

#endif // CHEM_LIB_BOX_DATE_H
