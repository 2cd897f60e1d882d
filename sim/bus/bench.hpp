#pragma once

#include "sim/bus/bench_spec.hpp"

namespace metersim {

/// Everything that is emulated: the buses and their meters. It opens no link.
class Bench {
 public:
  /// Throws an InputError that lists every problem.
  explicit Bench(const BenchSpec& spec);

  [[nodiscard]] const std::vector<std::unique_ptr<Bus>>& buses() const { return buses_; }
  [[nodiscard]] Bus& first_bus() const { return *buses_.front(); }
  void add_observer(Observer& observer) const;

 private:
  std::vector<std::unique_ptr<Bus>> buses_;
};

/// Applies "[UNIT:]NAME=VALUE" to each meter of a bus that it names. Throws an InputError, and then changes nothing.
void assign(Bus& bus, std::string_view assignment);

}  // namespace metersim
