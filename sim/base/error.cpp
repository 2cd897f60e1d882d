#include "sim/base/error.hpp"

#include <cerrno>
#include <system_error>

#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"

namespace metersim {

void throw_system_error(std::string_view what) {
  const int code = errno;
  throw InputError(fmt::format("{}: {}", what, std::generic_category().message(code)));
}

void Problems::add(std::string_view place, std::string_view cause) {
  if (++count_ <= limits::problems_shown) lines_.push_back(printable(fmt::format("{}: {}", place, cause)));
}

Hint Problems::hint() const { return count_ < limits::problems_shown ? Hint::nearest : Hint::none; }

void Problems::throw_if_any() const {
  if (count_ == 0) return;
  std::string message = join(lines_, "\n");
  if (count_ > lines_.size()) message += fmt::format("\nand {} more problems", count_ - lines_.size());
  throw InputError(message);
}

}  // namespace metersim
