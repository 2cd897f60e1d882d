#include "harness/evidence/remarks.hpp"

#include <algorithm>
#include <cctype>

namespace metersim {
namespace {

std::set<std::string> shapes_in(const Transcript& run) {
  std::set<std::string> shapes;
  for (std::size_t source = 0; source < source_names.size(); ++source) {
    for (const PrintedLine& line : run.printout(static_cast<Source>(source)).lines) shapes.insert(line.shape());
  }
  return shapes;
}

}  // namespace

Remarks::Remarks(const OutputLayout& layout) {
  std::vector<std::set<std::string>> each_run;
  std::map<std::string, std::size_t> runs_with;
  for (const Transcript* clean : layout.clean_runs()) {
    const Transcript& run = clean->whole();
    for (const std::string& shape : each_run.emplace_back(shapes_in(run))) ++runs_with[shape];
    for (const auto& [key, samples] : run.places()) constants_[key].merge(texts_in(samples));
  }
  for (const std::set<std::string>& shapes : each_run) {
    const auto own = std::ranges::count_if(shapes, [&](const std::string& shape) { return runs_with[shape] == 1; });
    chance_shapes_ = std::max(chance_shapes_, static_cast<std::size_t>(own));
    shapes_.insert(shapes.begin(), shapes.end());
  }
  // A time with whole seconds may well be the same in all clean runs.
  const auto is_flag_or_count = [](const std::string& text) {
    return text.size() <= 3 || std::isdigit(static_cast<unsigned char>(text[0])) == 0;
  };
  std::erase_if(constants_,
                [&](const auto& entry) { return entry.second.size() > 1 || !is_flag_or_count(*entry.second.begin()); });
}

bool Remarks::are_made_in(const Transcript& transcript) const {
  const Transcript& run = transcript.whole();
  const auto is_new = [this](const std::string& shape) { return !shapes_.contains(shape); };
  if (static_cast<std::size_t>(std::ranges::count_if(shapes_in(run), is_new)) > chance_shapes_) return true;
  return std::ranges::any_of(constants_, [&](const auto& entry) {
    const auto is_other = [&](const Sample& sample) { return !entry.second.contains(sample.shown->text); };
    return std::ranges::any_of(run.samples(entry.first), is_other);
  });
}

}  // namespace metersim
