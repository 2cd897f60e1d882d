// The part of Bench that gives the meters new versions of their profiles.

#include <fmt/core.h>

#include <algorithm>

#include "sim/base/json_writer.hpp"
#include "sim/bench/bench.hpp"
#include "sim/bench/placement.hpp"

namespace metersim {
namespace {

bool is_from_file(const Meter& meter) { return !meter.profile().files.empty(); }

}  // namespace

std::string Reload::to_json() const {
  std::string text;
  json::Writer json(text);
  json.object();
  if (error.empty()) {
    json.key("reloaded").texts(meters).key("warnings").texts(warnings);
  } else {
    json.key("error").text(error);
  }
  json.end();
  return text;
}

std::set<std::string> Bench::profile_files() const {
  std::set<std::string> files;
  for (const auto& bus : buses_) {
    for (const Meter& meter : bus->meters()) files.insert(meter.profile().files.begin(), meter.profile().files.end());
  }
  return files;
}

void Bench::check_reloadable() const {
  if (!spec_.reload_obstacle.empty()) throw InputError(spec_.reload_obstacle);
  if (profile_files().contains("-")) throw InputError("a profile came from standard input, so it cannot be read again");
}

bool Bench::can_load_profiles() const {
  try {
    ProfileCache profiles;
    make_meters(spec_, profiles);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

void Bench::renew_meters(Instant now, Reload& reload) {
  check_reloadable();
  ProfileCache profiles;
  std::vector<std::vector<Meter>> others = make_meters(spec_, profiles);
  catch_up(now);
  for (BenchListener* listener : listeners_) listener->before_reload();
  for (std::size_t i = 0; i < buses_.size(); ++i) {
    Bus& bus = *buses_[i];
    exchange_meters(bus, others[i]);
    // What the state file held is in the old meters, as they are now.
    give_starting_values(bus, spec_.buses[i], SavedState{}, Misfit::skip);
    for (std::size_t place = 0; place < others[i].size(); ++place) {
      Meter& meter = bus.meters()[place];
      const Meter& old = others[i][place];
      if (!is_from_file(old)) {
        meter = old;
        continue;
      }
      std::vector<std::string> lost;
      meter.take_over(old, lost);
      reload.meters.push_back(meter.id());
      for (const std::string& loss : lost) reload.warnings.push_back(fmt::format("{}: {}", meter.id(), loss));
    }
    bus.reindex();
  }
  try {
    check_speed(clock_.speed());
  } catch (const InputError&) {
    for (std::size_t i = 0; i < buses_.size(); ++i) exchange_meters(*buses_[i], others[i]);
    throw;
  }
  for (std::size_t i = 0; i < buses_.size(); ++i) follow_lines(*buses_[i], others[i]);
  misfit_ = Misfit::skip;
  limit_steps();
}

Reload Bench::reload(Instant now) {
  Reload reload;
  try {
    renew_meters(now, reload);
    for (Fault& fault : faults_) {
      const std::string before = fault.warning();
      fault.review_aim(fault_sites_);
      if (fault.warning() != before && !fault.warning().empty())
        reload.warnings.push_back(fmt::format("fault {}: {}", fault.text(), fault.warning()));
    }
  } catch (const InputError& error) {
    reload = {.error = error.what()};
  }
  for (BenchListener* listener : listeners_) listener->after_reload(reload, now);
  return reload;
}

}  // namespace metersim
