#include "sim/profile/document.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "sim/base/embedded.hpp"
#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/limits.hpp"
#include "sim/base/text.hpp"
#include "sim/profile/load.hpp"

namespace metersim {
namespace {

using json::Kind;
using json::Value;

bool is_profile(const EmbeddedFile& file) { return !file.name.ends_with(".schema.json"); }

/// "0x10", "0X10" and "16" name the same function.
bool same_key(const std::string& a, const std::string& b) {
  return a == b || (parse_integer(a) && parse_integer(a) == parse_integer(b));
}

/// Replaces, adds or, for null, removes one member.
void put(Value& object, Value member) {
  std::erase_if(object.items, [&](const Value& old) { return same_key(old.key, member.key); });
  if (!member.is(Kind::null)) object.items.push_back(std::move(member));
}

void merge_by_key(Value& parent, Value child, bool deep) {
  for (Value& member : child.items) {
    Value* old = parent.find(member.key);
    if (deep && old != nullptr && old->is(Kind::object) && member.is(Kind::object)) {
      merge_by_key(*old, std::move(member), deep);
    } else {
      put(parent, std::move(member));
    }
  }
  parent.file = child.file;
  parent.line = child.line;
}

bool is_removal(const Value& item) {
  const Value* remove = item.find("remove");
  return remove != nullptr && remove->is(Kind::boolean) && remove->number != 0;
}

void merge_by_name(Value& parent, Value child, Problems& problems) {
  std::map<std::string, std::size_t> inherited;
  for (std::size_t i = 0; i < parent.items.size(); ++i) {
    if (const Value* name = parent.items[i].find("name")) inherited[name->text] = i;
  }
  for (Value& item : child.items) {
    const Value* name = item.find("name");
    // Extracted, so that a name given twice in the variant is reported as a duplicate.
    if (const auto old = inherited.extract(name == nullptr ? std::string{} : name->text)) {
      merge_by_key(parent.items[old.mapped()], std::move(item), false);
    } else if (is_removal(item)) {
      problems.add(item.place(), "there is no " + std::string(child.key == "commands" ? "command" : "value") +
                                     " of this name to remove");
    } else {
      parent.items.push_back(std::move(item));
    }
  }
  std::erase_if(parent.items, is_removal);
}

Value merged(Value parent, Value child, Problems& problems) {
  std::erase_if(parent.items, [](const Value& member) { return member.key == "format" || member.key == "name"; });
  for (Value& member : child.items) {
    Value* old = parent.find(member.key);
    const bool can_merge = old != nullptr && old->kind == member.kind && member.kind >= Kind::array;
    if (!can_merge || member.key == "extra_unit_ids") {
      put(parent, std::move(member));
    } else if (member.is(Kind::object)) {
      merge_by_key(*old, std::move(member), true);
    } else if (member.key == "registers" || member.key == "variables" || member.key == "commands") {
      merge_by_name(*old, std::move(member), problems);
    } else {
      std::ranges::move(member.items, std::back_inserter(old->items));
    }
  }
  parent.file = child.file;
  parent.line = child.line;
  return parent;
}

std::string identity_of(const ProfileSource& source) {
  std::error_code unresolved;
  const auto path = std::filesystem::weakly_canonical(source.file, unresolved);
  return source.builtin || unresolved ? source.file : path.string();
}

Value read_chain(const ProfileSource& source, std::vector<std::string>& chain, std::vector<std::string>& files,
                 Problems& problems) {
  if (!source.path.empty()) files.push_back(source.path);
  Value document = json::parse(source.text, source.file, problems);
  const Value* extends = document.find("extends");
  if (extends == nullptr || !extends->is(Kind::text)) return document;
  chain.push_back(identity_of(source));
  ProfileSource parent;
  try {
    parent = find_profile(extends->text, source.file);
    if (std::ranges::find(chain, identity_of(parent)) != chain.end()) {
      throw InputError(fmt::format("a cycle: {} -> {}", join(chain, " -> "), identity_of(parent)));
    }
    if (chain.size() > limits::extends_depth) {
      throw InputError(fmt::format("the chain of \"extends\" is longer than the limit of {}", limits::extends_depth));
    }
  } catch (const InputError& error) {
    problems.add(extends->place() + ": extends", error.what());
    problems.throw_if_any();
  }
  Value inherited = read_chain(parent, chain, files, problems);
  if (!inherited.is(Kind::object)) return inherited;
  return merged(std::move(inherited), std::move(document), problems);
}

}  // namespace

std::vector<std::string_view> builtin_profile_names() {
  std::vector<std::string_view> names;
  for (const EmbeddedFile& file : embedded_profiles()) {
    if (is_profile(file)) names.push_back(file.stem());
  }
  std::ranges::sort(names);
  return names;
}

ProfileSource find_profile(const std::string& name_or_path, const std::string& base) {
  for (const EmbeddedFile& file : embedded_profiles()) {
    if (is_profile(file) && file.stem() == lower(name_or_path)) {
      return {std::string(file.content), std::string(file.stem()), true};
    }
  }
  if (name_or_path == "-" && base.empty()) return {read_text_file("-"), "standard input", false, "-"};
  const std::string path = resolve_beside(base, name_or_path);
  std::error_code unknown;
  if (name_or_path.find_first_of("/.") == std::string::npos && !std::filesystem::is_regular_file(path, unknown)) {
    throw InputError(fmt::format("\"{}\" is neither a built-in profile nor a file{}", name_or_path,
                                 suggest(name_or_path, builtin_profile_names())));
  }
  std::string text = read_text_file(path);
  if (!lower(path).ends_with(".json") && trim(text).find_first_of("{/") != 0) {
    throw InputError(path +
                     ": not a JSON profile; a log goes with --trace, and `metersim profile import` reads a table");
  }
  return {std::move(text), path, false, path};
}

json::Value read_document(const ProfileSource& source, std::vector<std::string>& files, Problems& problems) {
  std::vector<std::string> chain;
  return read_chain(source, chain, files, problems);
}

}  // namespace metersim
