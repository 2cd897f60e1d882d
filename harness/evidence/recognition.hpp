#pragma once

#include "harness/evidence/recovery.hpp"

namespace metersim {

/// One judged field, for people.
struct Recognised {
  std::string reading;  ///< Empty for a derived value.
  Source source = Source::output;
  std::string place;  ///< `after "voltage_a"`, `column 2`, `meter.voltage`
  std::string example;
  std::string form;  ///< "as on the wire", "times 0.001". Empty for the value itself.
};

/// What the verdicts rest on, and what they cannot cover.
struct Recognition {
  std::vector<Recognised> fields;  ///< In the order of the output.
  std::vector<std::string> warnings;
};

Recognition recognition_of(const OutputLayout& layout, const Pace& pace);

}  // namespace metersim
