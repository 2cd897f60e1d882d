#include "sim/wire/framing.hpp"

#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

template <typename Offered>
const Framing& find_among(std::string_view name, const Offered& is_offered) {
  std::vector<std::string_view> names;
  for (const Framing* framing : all_framings()) {
    if (!is_offered(*framing)) continue;
    if (framing->name == lower(name)) return *framing;
    names.push_back(framing->name);
  }
  throw InputError(fmt::format("expected {}, found \"{}\"", alternatives(names), name));
}

}  // namespace

std::span<const Framing* const> all_framings() {
  static const std::array table{&framings::rtu, &framings::mbap, &framings::ascii, &framings::dlt645};
  return table;
}

Framing::Extent Framing::measure(ByteView start, Direction direction, const Dialects& dialects) const {
  const std::size_t whole = size(start, direction, dialects);
  if (whole > start.size()) return {.incomplete = true};
  const bool found = whole != 0 && is_valid(start.first(whole));
  return {.size = found ? whole : 0};
}

const Framing& default_framing(Carrier carrier) { return carrier == Carrier::mbap ? framings::mbap : framings::rtu; }

const Framing* framing_by_marks(ByteView start) {
  for (const Framing* framing : all_framings()) {
    if (framing->has_marks(start)) return framing;
  }
  return nullptr;
}

LineSettings parse_line_for(const Framing& framing, std::string_view text) {
  const LineSettings line = parse_line(text);
  if (line.data_bits >= framing.default_line.data_bits) return line;
  throw InputError(fmt::format("\"{}\" is not a line setting for {}, which needs 8 data bits", text, framing.protocol));
}

const Framing& find_framing(std::string_view name) {
  return find_among(name, [](const Framing& /*framing*/) { return true; });
}

const Framing& find_serial_modbus_framing(std::string_view name) {
  return find_among(name, [](const Framing& framing) { return framing.is_serial_modbus(); });
}

}  // namespace metersim
