#include "sim/control/emulator.hpp"

#include "sim/control/control_port.hpp"

namespace metersim {

Emulator::Emulator(Loop& loop, BenchSpec spec)
    : loop_(loop),
      spec_(std::move(spec)),
      state_(spec_.state.empty() ? nullptr : std::make_unique<StateFile>(spec_.state)),
      bench_(spec_, state_ ? state_->saved() : SavedState{}),
      site_(loop) {
  bench_.set_interruption([&loop] { return loop.is_called_away(); });
}

void Emulator::open() {
  Upkeep& upkeep = upkeep_.emplace(loop_, bench_, state_.get());
  if (spec_.watches_profiles) watch_.emplace(loop_, bench_, upkeep);
  if (!spec_.control.empty())
    control_ = std::make_unique<ControlPort>(loop_, bench_, upkeep, site_, parse_endpoint(spec_.control), spec_.token);
  for (std::size_t i = 0; i < spec_.buses.size(); ++i) {
    const Bus& bus = *bench_.buses()[i];
    site_.open(bus.name(), spec_.buses[i].links, bench_.responder(i), bus.line());
  }
}

Emulator::~Emulator() { bench_.remove_observers(); }

std::string Emulator::control_address() const { return control_ ? control_->address() : ""; }

void Emulator::close() {
  constexpr Duration last_words = std::chrono::milliseconds(5);  // A pty hands bytes over from a kernel thread.
  loop_.run_until([] { return false; }, last_words);
  site_.close();
}

}  // namespace metersim
