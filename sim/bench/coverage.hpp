#pragma once

#include <map>

#include "sim/session/exchange.hpp"

namespace metersim {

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
  struct Uses {
    ProfilePtr profile;  ///< That the counts are in the order of. A reload gives the meter another.
    std::vector<Use> counts;

    /// `value` is one of the meter's present profile.
    [[nodiscard]] Use of(const Meter& meter, const Register& value) const;
    void follow(const Meter& meter);
  };

  std::map<const Meter*, Uses> uses_;
};

}  // namespace metersim
