#include "harness/trial/packing.hpp"

#include <cstring>

#include "sim/base/error.hpp"

namespace metersim {
namespace {

/// Walks a value in one way for both directions. `copy(address, size)` moves the bytes out or in.
template <typename Copy, typename Value>
void walk(const Copy& copy, Value& value) {
  if constexpr (std::is_trivially_copyable_v<Value>) {
    copy(&value, sizeof value);
  } else if constexpr (requires { value.fields(); }) {
    std::apply([&](auto&... field) { (walk(copy, field), ...); }, value.fields());
  } else if constexpr (requires { value.second; }) {
    walk(copy, value.first);
    walk(copy, value.second);
  } else if constexpr (requires { typename Value::mapped_type; }) {
    std::vector<std::pair<typename Value::key_type, typename Value::mapped_type>> entries(
        std::make_move_iterator(value.begin()), std::make_move_iterator(value.end()));
    walk(copy, entries);
    value = Value(std::make_move_iterator(entries.begin()), std::make_move_iterator(entries.end()));
  } else {
    std::size_t size = value.size();
    walk(copy, size);
    if constexpr (requires { value.resize(size); }) value.resize(size);
    if constexpr (std::is_trivially_copyable_v<typename Value::value_type>) {
      if (size > 0) copy(value.data(), size * sizeof(typename Value::value_type));
    } else {
      for (auto& item : value) walk(copy, item);
    }
  }
}

}  // namespace

std::string pack(Trial trial) {
  std::string bytes;
  walk([&](const void* from, std::size_t size) { bytes.append(static_cast<const char*>(from), size); }, trial);
  return bytes;
}

Trial unpack(std::string_view bytes) {
  const auto take = [&](void* to, std::size_t size) {
    if (size > bytes.size()) throw InputError("a run was cut short before it could report");
    std::memcpy(to, bytes.data(), size);
    bytes.remove_prefix(size);
  };
  Trial trial;
  walk(take, trial);
  return trial;
}

}  // namespace metersim
