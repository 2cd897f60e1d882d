#include "cli/profile_import.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "cli/outputs.hpp"
#include "harness/table/import.hpp"
#include "harness/table/words/text.hpp"
#include "harness/table/words/types.hpp"
#include "sim/base/error.hpp"
#include "sim/base/files.hpp"
#include "sim/base/format.hpp"
#include "sim/base/terminal.hpp"
#include "sim/base/text.hpp"

namespace metersim::cli {
namespace {

struct ImportFlags {
  std::string path, output, name, line, encoding, separator, decimal, base, numbering, addressing, table, type, order,
      scale, high_low;
  std::vector<std::string> columns;
  std::vector<std::string> types;
  bool raw_values = false;
  bool skip_bad_rows = false;
};

/// The enumerator that a flag's text names; nothing if the flag was not given.
template <typename Enum>
std::optional<Enum> chosen(std::string_view flag, const std::string& text, const std::vector<std::string_view>& names) {
  if (text.empty()) return std::nullopt;
  const auto found = std::ranges::find(names, table::key_of(text), table::key_of);
  if (found == names.end())
    throw InputError(fmt::format("{}: \"{}\" is unknown{}", flag, printable(text), suggest(text, names)));
  return static_cast<Enum>(found - names.begin());
}

table::ColumnChoice column_choice(const std::string& text) {
  const std::size_t equals = text.find('=');
  const auto field =
      chosen<table::Field>("--column", text.substr(0, equals), {table::field_names.begin(), table::field_names.end()});
  if (!field || equals == std::string::npos)
    throw InputError("--column takes FIELD=HEADER, as in --column address=Reg");
  return {*field, text.substr(equals + 1)};
}

table::TypeChoice type_choice(const std::string& text) {
  const std::size_t equals = text.rfind('=');
  if (equals == std::string::npos || equals == 0)
    throw InputError("--map-type takes WORD=TYPE, as in --map-type Analog=i16");
  table::TypeChoice choice{text.substr(0, equals), text.substr(equals + 1)};
  if (!table::type_of(choice.type))
    throw InputError(fmt::format("--map-type: \"{}\" is no type{}", printable(choice.type),
                                 suggest(choice.type, {type_names.begin(), type_names.end()})));
  return choice;
}

std::optional<char> separator_of(const std::string& text) {
  constexpr std::string_view separators = ",;\t| ";
  if (text.size() == 1 && separators.find(text[0]) != std::string_view::npos) return text[0];
  const auto index = chosen<std::size_t>("--separator", text, {"comma", "semicolon", "tab", "pipe", "spaces"});
  return index ? std::optional(separators[*index]) : std::nullopt;
}

/// --name, or else the name of the output or the table, where a profile may have it.
std::string profile_name(const ImportFlags& flags) {
  const auto allowed = [](const std::string& name) {
    return std::ranges::all_of(
        name, [](char c) { return table::is_letter(c) || table::is_digit(c) || c == '_' || c == '.' || c == '-'; });
  };
  if (!allowed(flags.name)) throw InputError("--name: a profile's name has letters, digits, _, . and - only");
  if (!flags.name.empty()) return flags.name;
  for (const std::string& path : {flags.output, flags.path}) {
    std::string stem = std::filesystem::path(path).stem().string();
    if (!stem.empty() && stem != "-" && allowed(stem)) return stem;
  }
  return table::ImportOptions{}.name;
}

table::ImportOptions options_of(const ImportFlags& flags) {
  table::ImportOptions options;
  options.source = flags.path == "-" ? "standard input" : flags.path;
  options.name = profile_name(flags);
  if (!flags.line.empty()) options.line = parse_line_for(framings::rtu, flags.line);
  options.encoding = flags.encoding;
  options.separator = separator_of(flags.separator);
  options.decimal = chosen<table::Mark>("--decimal", flags.decimal, {"point", "comma"});
  for (const std::string& column : flags.columns) options.columns.push_back(column_choice(column));
  options.base = chosen<table::Base>("--address-base", flags.base, {"hex", "decimal"});
  options.numbering = chosen<table::Numbering>("--numbering", flags.numbering,
                                               {table::numbering_names.begin(), table::numbering_names.end()});
  options.parameter_addressing = chosen<bool>("--addressing", flags.addressing, {"register", "parameter"});
  options.table = chosen<Table>("--table", flags.table, {table_names.begin(), table_names.end()});
  options.type = chosen<Type>("--type", flags.type, {type_names.begin(), type_names.end()});
  options.order = chosen<ByteOrder>("--order", flags.order, {order_names.begin(), order_names.end()});
  options.scale_divides = chosen<bool>("--scale", flags.scale, {"multiplies", "divides"});
  options.joins_halves = chosen<bool>("--high-low", flags.high_low, {"apart", "join"});
  for (const std::string& type : flags.types) options.types.push_back(type_choice(type));
  options.skip_bad_rows = flags.skip_bad_rows;
  options.raw_values = flags.raw_values;
  return options;
}

/// Users edit an imported profile by hand, and may then import again out of habit.
bool would_replace_another(const std::string& output, const std::string& json) {
  std::error_code unknown;
  const bool is_file =
      output != "-" && std::filesystem::is_regular_file(output, unknown) && !names_own_descriptor(output);
  if (!is_file || std::filesystem::file_size(output, unknown) == 0) return false;
  std::ifstream file(output, std::ios::binary);
  return !std::equal(std::istreambuf_iterator<char>(file), {}, json.begin(), json.end());
}

void report(const table::Imported& imported) {
  for (const std::string& note : imported.notes) warn(note);
  const std::string table = format_table(imported.summary, "  ");
  warn(fmt::format("{} has {}:\n{}", imported.profile->name, counted(imported.profile->values.size(), "register"),
                   table.substr(0, table.size() - 1)));
  if (imported.doubts.empty()) return;
  warn(fmt::format("{} to check against the manual:\n  {}", counted(imported.doubts.size(), "doubt"),
                   join(imported.doubts, "\n  ")));
}

int run_import(const ImportFlags& flags) {
  const table::ImportOptions options = options_of(flags);
  const table::Imported imported = table::import_table(read_file(flags.path), options);
  const bool replaces_another = would_replace_another(flags.output, imported.json);
  write_result(flags.path, flags.output, imported.json);
  report(imported);
  if (replaces_another)
    warn(fmt::format("warning: {} had other content, and is replaced; any edits to it are lost", flags.output));
  return exit_status::passed;
}

}  // namespace

void add_profile_import(const Command& profile) {
  const auto flags = std::make_shared<ImportFlags>();
  const Command command = profile.subcommand("import", "Make a profile from a register table");
  command.option("TABLE", "", flags->path, "A CSV file, or text pasted from a manual; - is standard input",
                 Command::Need::required);
  command.option("-o,--output", "FILE", flags->output, "Write the profile here; default: standard output");
  command.option("--name", "NAME", flags->name, "The profile's name; default: that of the output or the table");
  command.option("--line", "LINE", flags->line, "Serial settings; default: 9600-8N1");
  const Command file = command.group("Reading the file");
  file.option("--encoding", "NAME", flags->encoding,
              "Any name that iconv knows, such as gbk or windows-1251; default: detected");
  file.option("--separator", "NAME", flags->separator, "comma, semicolon, tab, pipe or spaces; default: detected");
  file.option("--decimal", "MARK", flags->decimal, "point or comma, for numbers such as 1,000");
  file.option("--column", "FIELD=HEADER", flags->columns,
              "Read a field from the column with this header or letter; FIELD= reads none");
  file.flag("--skip-bad-rows", flags->skip_bad_rows, "Leave out rows with errors and list them, instead of stopping");
  const Command addresses = command.group("Addresses");
  addresses.option("--address-base", "BASE", flags->base, "hex or decimal, for addresses without 0x or H");
  addresses.option("--numbering", "KIND", flags->numbering,
                   "wire (from 0), from-1, 4xxxx (40001 is holding register 0) or 4xxxx-from-0 (40000 is)");
  addresses.option("--addressing", "KIND", flags->addressing,
                   "register (default), or parameter if an address counts values");
  addresses.option("--table", "TABLE", flags->table,
                   "holding (default), input, coil or discrete, for rows that name none");
  const Command values = command.group("Types and values");
  values.option("--type", "TYPE", flags->type, "The type of rows that name none; default: u16");
  values.option("--map-type", "WORD=TYPE", flags->types, "What a word in the type column means, as in Analog=i16/10");
  values.option("--order", "ORDER", flags->order, "ABCD (default), CDAB, BADC or DCBA, for rows that name none");
  values.option("--scale", "WAY", flags->scale,
                "multiplies or divides: what a factor such as 10 does to the wire value");
  values.option("--high-low", "WAY", flags->high_low,
                "join or apart: whether rows named high and low are one 32-bit value");
  values.flag("--raw-values", flags->raw_values, "Values and limits are wire values, not engineering units");
  command.example("metersim profile import registers.csv -o acme.json");
  command.action([flags] { return run_import(*flags); });
}

}  // namespace metersim::cli
