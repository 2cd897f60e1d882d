#include "harness/master/launch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "harness/master/uart.hpp"
#include "sim/base/error.hpp"
#include "sim/link/tcp.hpp"

namespace metersim {
namespace {

/// Each placeholder's text; empty where its link is not open.
using Places = std::map<std::string, std::string>;

Places places_of(const Emulator& emulator) {
  const Site& site = emulator.site();
  Places places{{"pty", site.address(LinkKind::pty)},
                {"tcp", site.address(LinkKind::tcp)},
                {"rtu_tcp", site.address(LinkKind::rtu_tcp)},
                {"control", emulator.control_address()}};
  const auto split_up = [&](const std::string& link, const std::string& prefix) {
    const bool open = !places[link].empty();
    places[prefix + "host"] = open ? parse_endpoint(places[link]).host : "";
    places[prefix + "port"] = open ? std::to_string(parse_endpoint(places[link]).port) : "";
  };
  split_up("tcp", "");
  split_up("rtu_tcp", "rtu_");
  split_up("control", "control_");
  return places;
}

/// Any other braces are the command's own, and so is a shell's ${port}.
std::string filled(std::string word, const Places& places) {
  for (std::size_t open = word.find('{'); open != std::string::npos; open = word.find('{', open + 1)) {
    const std::size_t close = word.find('}', open);
    const auto place = close == std::string::npos ? places.end() : places.find(word.substr(open + 1, close - open - 1));
    if (place == places.end() || (open > 0 && word[open - 1] == '$')) continue;
    if (place->second.empty())
      throw InputError(fmt::format("the command uses {{{}}}, but no such link is open", place->first));
    word.replace(open, close - open + 1, place->second);
    open += place->second.size() - 1;
  }
  return word;
}

std::string variable_for(std::string name) {
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return static_cast<char>(std::toupper(c)); });
  return "METERSIM_" + name;
}

}  // namespace

BenchSpec with_master_links(BenchSpec spec) {
  spec.default_links_to({{LinkKind::pty, ""}, {LinkKind::tcp, "0"}, {LinkKind::rtu_tcp, "0"}});
  if (spec.control.empty()) spec.control = "0";
  return spec;
}

Ending run_master(Loop& loop, Signals& signals, Emulator& emulator, const MasterSpec& master) {
  const Places places = places_of(emulator);
  CommandSpec command{.timeout = master.timeout, .streams = master.streams};
  for (const std::string& word : master.words) command.words.push_back(filled(word, places));
  for (const auto& [name, text] : places) command.environment[variable_for(name)] = text;
  if (!emulator.token().empty()) command.environment["METERSIM_TOKEN"] = emulator.token();
  const TemporaryFolder folder;
  write_atomically(command.environment["METERSIM_READY_FILE"] = folder.file("ready.json"), emulator.ready_json());
  const Fd library = master.uart ? preload_uart(emulator.site(), command.environment) : Fd();
  const Ending ending = run_command(loop, signals, command);
  emulator.close();
  return ending;
}

}  // namespace metersim
