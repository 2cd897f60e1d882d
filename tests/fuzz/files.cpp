// The readers of profiles, suites, benches, state files and register tables. What one accepts is then put to work.
#include <algorithm>

#include "harness/suite/runner.hpp"
#include "harness/table/export.hpp"
#include "harness/table/import.hpp"
#include "sim/base/encoding.hpp"
#include "sim/bench/bench.hpp"
#include "sim/profile/show.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace metersim::fuzz {
namespace {

/// As read_text_file does it.
std::string decoded(std::string_view input) { return to_utf8(input, detect_encoding(input)); }

// Any other name would open a file of the fuzzer's choosing.
bool is_builtin(std::string_view name) { return std::ranges::count(builtin_profile_names(), name) > 0; }

bool are_builtin(const std::vector<UserText>& meters) {
  return std::ranges::all_of(meters, [](const UserText& meter) {
    return meter.text.find_first_of("/.") == std::string::npos &&
           is_builtin(meter.text.substr(0, meter.text.rfind('@')));
  });
}

bool extends_a_file(std::string_view text) {
  Problems ignored;
  const json::Value document = json::parse(text, "fuzz.json", ignored);
  const json::Value* parent = document.find("extends");
  return parent != nullptr && parent->is(json::Kind::text) && !is_builtin(parent->text);
}

Meter meter_of(const ProfilePtr& loaded) { return {loaded, loaded->unit, "fuzz@1"}; }

/// The state file that a meter leaves after it has started from `saved`.
std::string saved_again(const SavedState& saved, Meter meter) {
  meter.apply(saved.settings_for(meter), Assignment::kept);
  Clock frozen;
  std::vector<std::unique_ptr<Bus>> buses;
  buses.push_back(std::make_unique<Bus>("main", std::vector{std::move(meter)}, BusOptions{}, frozen));
  return saved.updated(buses);
}

void require_same_registers(const Profile& before, const Profile& after) {
  require(before.values.size() == after.values.size(), "an exported table has every register");
  for (std::size_t i = 0; i < before.tables.size(); ++i) {
    const auto same = [](const Register* a, const Register* b) {
      return a->name == b->name && a->address == b->address && a->codec.size() == b->codec.size() &&
             a->access() == b->access();
    };
    require(std::ranges::equal(before.tables.at(i), after.tables.at(i), same), "an exported table imports the same");
  }
}

}  // namespace

void profile(std::string_view input) {
  const std::string text = decoded(input);
  std::optional<Meter> meter;
  accepted([&] {
    if (!extends_a_file(text)) meter = meter_of(parse_profile(text, "fuzz.json"));
  });
  if (!meter) return;
  show_profile(meter->profile(), std::bind_front(&Meter::contents, &*meter), false);
  table::export_table(meter->shared_profile());
  saved_again({saved_again({}, *meter), "state.json"}, *meter);
  exercise(*meter);
}

void suite(std::string_view input) {
  Suite loaded;
  if (!accepted([&] { loaded = parse_suite(decoded(input), "fuzz.json"); })) return;
  for (Case& each : loaded.cases) {
    if (!are_builtin(each.meters)) return;
    for (Step& step : each.steps) {
      // Formulas of time cost in proportion to the jump.
      if (auto* advance = std::get_if<AdvanceStep>(&step.action)) advance->seconds = std::min(advance->seconds, 2.0);
    }
  }
  std::vector<Result> results;
  if (!accepted([&] { results = run_suite(loaded, *open_emulated_device(LinkKind::memory)); })) return;
  require(results.size() == loaded.cases.size(), "each case has a result");
  for (const Result& result : results) {
    require(result.status == Status::passed || !result.message.empty(), "a case that does not pass says why");
  }
  describe_failures(results, false);
}

void bench(std::string_view input) {
  BenchSpec spec;
  if (!accepted([&] { spec = parse_bench_spec(decoded(input), "fuzz.json"); })) return;
  if (!std::ranges::all_of(spec.buses, are_builtin, &BusSpec::meters)) return;
  std::optional<Bench> made;
  if (!accepted([&] { made.emplace(spec); })) return;
  // Formulas of time cost in proportion to a step's jump.
  made->set_interruption([slices = 0]() mutable { return ++slices > 2; });
  for (const Fault& fault : made->faults()) require_json(fault.to_json());
  accepted([&] { made->advance_clock(0.3, {}); });
  const SavedState saved(SavedState().updated(made->buses()), "state.json");
  static_cast<void>(saved.settings_for(made->first_bus().meters().front()));
  made->reset({});
}

void state(std::string_view input) {
  static const Meter meter = meter_of(profile_of_everything());
  std::string first;
  if (!accepted([&] { first = saved_again({decoded(input), "fuzz.json"}, meter); })) return;
  require(saved_again({first, "state.json"}, meter) == first, "a saved state comes back as it was");
}

void register_table(std::string_view input) {
  // Without these, most tables end at a question or a bad row.
  table::ImportOptions options;
  if (input.size() % 2 == 0) options = {.base = table::Base::hex, .numbering = table::Numbering::wire};
  if (input.size() % 4 == 0) options.scale_divides = options.joins_halves = options.skip_bad_rows = true;
  table::Imported imported;
  if (!accepted([&] { imported = table::import_table(input, options); })) return;
  static_cast<void>(meter_of(imported.profile));
  const table::Imported again = table::import_table(table::export_table(imported.profile).csv, {});
  require_same_registers(*imported.profile, *again.profile);
}

}  // namespace metersim::fuzz
