#include "harness/master/launch.hpp"

#include <algorithm>
#include <cctype>

#include "harness/master/uart.hpp"
#include "sim/base/error.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/link/socket.hpp"

namespace metersim {
namespace {

using Places = std::map<std::string, std::string>;

Places places_of(const Emulator& emulator) {
  Places places;
  const auto add_endpoint = [&](std::string_view name, std::string_view prefix, const std::string& address) {
    places[std::string(name)] = address;
    places[fmt::format("{}host", prefix)] = address.empty() ? "" : parse_endpoint(address).host;
    places[fmt::format("{}port", prefix)] = address.empty() ? "" : std::to_string(parse_endpoint(address).port);
  };
  places["pty"] = emulator.site().address(LinkKind::pty);
  for (const LinkType& link : link_types) {
    if (link.is_socket()) add_endpoint(link.key, link.prefix, emulator.site().address(link.kind));
  }
  add_endpoint("control", "control_", emulator.control_address());
  return places;
}

/// Any other braces are the command's own, and so is a shell's ${port}.
std::string with_places(std::string word, const Places& places) {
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
  std::vector<LinkSpec> links{{LinkKind::pty, ""}};
  for (const LinkType& link : link_types) {
    if (link.is_socket()) links.push_back({link.kind, "0"});
  }
  spec.default_links_to(links);
  if (spec.control.empty()) spec.control = "0";
  return spec;
}

Launch::Launch(const Emulator& emulator, const MasterSpec& master, bool has_dir)
    : places_(places_of(emulator)), command_{.timeout = master.timeout} {
  if (has_dir) places_["dir"] = dir_.emplace().path();
  for (const std::string& word : master.words) command_.words.push_back(filled(word));
  auto& environment = command_.environment;
  for (const auto& [name, text] : places_) environment[variable_for(name)] = text;
  if (!emulator.token().empty()) environment["METERSIM_TOKEN"] = emulator.token();
  write_atomically(environment["METERSIM_READY_FILE"] = folder_.file("ready.json"), emulator.ready_json());
  if (master.uart) library_ = preload_uart(emulator.site(), environment);
}

std::string Launch::filled(std::string word) const { return with_places(std::move(word), places_); }

std::string Launch::filled_for_shell(std::string line) const {
  Places quoted = places_;
  for (auto& [name, text] : quoted) {
    if (!text.empty()) text = shell_quote(text);
  }
  return with_places(std::move(line), quoted);
}

}  // namespace metersim
