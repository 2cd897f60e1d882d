// The part of Bench that gives the meters new versions of their profiles.

#include <algorithm>

#include "sim/base/format.hpp"
#include "sim/base/json_writer.hpp"
#include "sim/base/text.hpp"
#include "sim/bench/bench.hpp"
#include "sim/bench/placement.hpp"

namespace metersim {
namespace {

bool is_from_file(const Meter& meter) { return !meter.profile().files.empty(); }

/// Lets a fresh meter go on from where the old one is. `lost_from_file` gets what the next start would not find in a
/// state file.
void succeed(Meter& meter, const Meter& old, Reload& reload, std::vector<std::string>& lost_from_file) {
  if (!is_from_file(old)) {
    meter = old;
    return;
  }
  if (meter.id() != old.id())
    lost_from_file.push_back(fmt::format("{}: its id would be {} at the next start", old.id(), meter.id()));
  std::vector<Loss> lost;
  meter.take_over(old, lost);
  reload.meters.push_back(old.id());
  for (const Loss& loss : lost) {
    reload.warnings.push_back(fmt::format("{}: {}", old.id(), loss.text));
    if (loss.is_lasting) lost_from_file.push_back(reload.warnings.back());
  }
}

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

std::string Bench::error_in_profiles() const {
  try {
    ProfileCache profiles;
    make_meters(spec_, profiles);
    return {};
  } catch (const InputError& error) {
    return error.what();
  }
}

void Bench::renew_meters(Instant now, Reload& reload) {
  check_reloadable();
  ProfileCache profiles;
  std::vector<std::vector<Meter>> others = make_meters(spec_, profiles);
  catch_up(now);
  for (BenchListener* listener : listeners_) listener->before_reload();
  std::vector<std::string> lost_from_file;
  for (std::size_t i = 0; i < buses_.size(); ++i) {
    Bus& bus = *buses_[i];
    exchange_meters(bus, others[i]);
    // What the state file held is in the old meters, as they are now.
    give_starting_values(bus, spec_.buses[i], SavedState{}, Misfit::skip);
    for (std::size_t place = 0; place < others[i].size(); ++place)
      succeed(bus.meters()[place], others[i][place], reload, lost_from_file);
    bus.reindex();
  }
  try {
    check_speed(clock_.speed());
    if (!spec_.state.empty() && !lost_from_file.empty()) {
      throw InputError(fmt::format("{}\n{} would lose that; undo the edit, or stop metersim and edit that file too",
                                   join(lost_from_file, "\n"), spec_.state));
    }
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
