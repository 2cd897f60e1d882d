#include "sim/wire/field.hpp"

#include <algorithm>

#include "sim/base/format.hpp"

namespace metersim {

const Field* field_at(const std::vector<Field>& fields, std::size_t offset) {
  const auto found = std::ranges::find_if(fields, [&](const Field& f) { return offset < f.offset + f.size; });
  return found == fields.end() ? nullptr : &*found;
}

std::string decimal_text(ByteView bytes) { return std::to_string(bytes.size() == 1 ? bytes[0] : word_at(bytes, 0)); }

std::string check_value_text(ByteView found, ByteView right) {
  return same_bytes(found, right) ? to_hex(found) : fmt::format("{} (should be {})", to_hex(found), to_hex(right));
}

std::vector<Field> Cutter::finish() {
  end_at(frame_.size());
  rest("surplus");
  return std::move(fields_);
}

}  // namespace metersim
