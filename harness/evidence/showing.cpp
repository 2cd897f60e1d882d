#include "harness/evidence/showing.hpp"

#include <algorithm>

namespace metersim {

Showings showings_in(const Tracing& tracing) {
  Showings showings;
  for (const Sighting& sighting : tracing.sightings) {
    Showing& showing = showings[sighting.field];
    showing.source = sighting.source;
    showing.texts.insert(sighting.sample.shown->text);
    const bool can_be_traced = sighting.field->kind == OutputField::Kind::moving;
    if (!can_be_traced || (sighting.is_delivered() && sighting.serving != showing.last)) ++showing.values;
    if (!sighting.is_delivered()) continue;
    const std::string_view text = sighting.sample.shown->text;
    showing.last_repeats = text == showing.last_text ? showing.last_repeats + 1 : 0;
    showing.last_text = text;
    showing.least_lag = std::min(showing.least_lag, sighting.lag);
    showing.last_lag = sighting.lag;
    showing.last = sighting.serving;
  }
  return showings;
}

}  // namespace metersim
