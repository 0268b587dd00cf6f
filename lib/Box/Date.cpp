//===- Date.cpp - Dates and times of day ----------------------------------===//

#include "Date.h"

#include "chem/Support/Numbers.h"

#include "llvm/ADT/SmallVector.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Regex.h"

#include <chrono>

using namespace chem;
using namespace chem::box;
using llvm::StringRef;

std::optional<Date> Date::parse(StringRef text) {
  // With slashes and the year last, the day and the month may be either way
  // round.
  static const llvm::Regex yearFirst(
      "^([0-9]{4})[-/]([0-9]{1,2})[-/]([0-9]{1,2})(.*)$"),
      dayFirst("^([0-9]{1,2})[.]([0-9]{1,2})[.]([0-9]{4})(.*)$"),
      clock("^([T ] "
            "*([01]?[0-9]|2[0-4]):([0-5][0-9])(:([0-5][0-9]([.][0-9]+)?))?)? ?"
            "(Z|UTC|GMT|([-+])([01][0-9]):?([0-5][0-9])?)?$");
  llvm::SmallVector<StringRef> day, time;
  if (dayFirst.match(text, &day))
    std::swap(day[1], day[3]);
  else if (!yearFirst.match(text, &day))
    return std::nullopt;
  if (!clock.match(day[4], &time))
    return std::nullopt;
  auto number = [](StringRef digits) {
    return parseNumber(digits).value_or(0);
  };
  Date date{int(number(day[1])), int(number(day[2])), int(number(day[3])),
            number(time[2]) * 3600 + number(time[3]) * 60 + number(time[5])};
  if (!time[7].empty())
    date.offset = (time[8] == "-" ? -1 : 1) *
                  int(number(time[9]) * 60 + number(time[10]));
  return date.seconds <= 86400 ? std::optional(date) : std::nullopt;
}

bool Date::exists() const {
  return (std::chrono::year(year) / month / day).ok();
}

double Date::getUnixTime(int usualOffset) const {
  double days = std::chrono::sys_days(std::chrono::year(year) / month / day)
                    .time_since_epoch()
                    .count();
  return days * 86400 + seconds - 60.0 * offset.value_or(usualOffset);
}

std::string Date::getDay() const {
  return llvm::formatv("{0,0+4}-{1,0+2}-{2,0+2}", year, month, day);
}
