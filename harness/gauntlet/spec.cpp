#include "harness/gauntlet/spec.hpp"

#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim {
namespace {

using Words = std::vector<std::string>;

std::string shell_line(std::initializer_list<Words> parts) {
  Words quoted;
  for (const Words& words : parts) {
    for (const std::string& word : words) quoted.push_back(shell_quote(word));
  }
  return join(quoted, " ");
}

}  // namespace

std::string GauntletSpec::run_line(Readings kind, const Words& flags) const {
  const Words moving = kind == Readings::steady ? Words{} : Words{"--readings", std::string(name_of(kind))};
  return shell_line({run_words, moving, flags, {"--"}, master.words});
}

std::string GauntletSpec::gauntlet_line(const Words& flags) const {
  Words words = run_words;
  words.at(1) = "gauntlet";
  return shell_line({words, gauntlet_flags, flags, {"--"}, master.words});
}

}  // namespace metersim
