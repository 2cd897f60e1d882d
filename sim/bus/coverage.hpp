#pragma once

#include <map>

#include "sim/bus/exchange.hpp"

namespace metersim {

/// A value that a request reads or writes, in whole or in part.
struct Touch {
  const Register* value = nullptr;
  bool is_write = false;
  std::uint8_t words = 0;  ///< One bit for each word of a number, the first lowest. All bits for the whole of anything.
  Bytes written;           ///< The new contents, if the request gives them whole.
};

/// What a sound request is about, whether or not a meter would take it.
std::vector<Touch> touches_of(const Profile& profile, Protocol protocol, ByteView request);

/// What an exchange did read and write, in each meter that carried it out.
std::vector<std::pair<const Meter*, Touch>> touches_of(const Exchange& exchange);

/// Counts how often masters have read and written each value.
class Coverage final : public Observer {
 public:
  struct Use {
    std::uint64_t reads = 0;
    std::uint64_t writes = 0;
    std::uint8_t words_read = 0;

    /// Whether all of it has been read, at once or not.
    [[nodiscard]] bool read_whole() const { return words_read == UINT8_MAX; }
  };

  void observe(const Exchange& exchange) override;
  [[nodiscard]] Use use_of(const Meter& meter, const Register& value) const;
  void clear() { uses_.clear(); }

 private:
  std::map<const Meter*, std::vector<Use>> uses_;
};

}  // namespace metersim
