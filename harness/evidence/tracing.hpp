#pragma once

#include "harness/evidence/layout.hpp"

namespace metersim {

/// A number that comes from a serving of the field's own quantity.
struct Sighting {
  const OutputField* field = nullptr;
  Source source = Source::output;
  Sample sample;
  const Serving* serving = nullptr;  ///< Null for a field without ties, or a value that is left from an earlier run.
  const Tie* tie = nullptr;          ///< With a serving.
  std::size_t lag = 0;               ///< How many later replies could have taken its place by then.

  [[nodiscard]] bool is_delivered() const { return serving != nullptr && serving->fate == Serving::Fate::delivered; }
};

/// A number in a judged place that none of the fields there explains.
struct Stray {
  std::vector<const OutputField*> fields;  ///< That it may belong to.
  Source source = Source::output;
  Sample sample;
  std::size_t after_turn = 0;  ///< The turns before this one have been shown in its place.
};

/// Each value in the judged places of a run, traced to its reply. They are in the order of their places, then of time.
struct Tracing {
  std::vector<Sighting> sightings;
  std::vector<Stray> strays;
  /// Of derived fields. A retry mixes the readings of two polls, so these may be right, unless the readings are steady.
  std::vector<Stray> unfamiliar;
  std::vector<Stray> in_messages;  ///< They may be counts or codes, and are not judged.
};

Tracing trace(const OutputLayout& layout, const Transcript& run);

/// "voltage_b: expected 231.2, got 230.0, the value of voltage_a"
std::string describe(const Stray& stray, const Transcript& run);

}  // namespace metersim
