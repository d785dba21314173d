// The one file that includes Boost.Program_options, which is slow to compile.
#include <algorithm>

#include <fmt/core.h>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>

#include <splinecast/error.hpp>

#include "arguments.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

namespace po = boost::program_options;

std::vector<po::option> tokenize(const std::vector<Option>& options,
                                 const std::vector<std::string>& words) {
  po::options_description description;
  for (const Option& option : options) {
    std::string names(option.name);
    if (option.letter != 0) names += {',', option.letter};
    description.add_options()(names.c_str(), new po::untyped_value(option.value.empty()));
  }
  // An abbreviation that works today would stop working when an option is added.
  const int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    po::command_line_parser parser(words);
    return parser.options(description).style(style).allow_unregistered().run().options;
  } catch (const po::error& error) {
    throw OptionError(error.what());
  }
}

[[noreturn]] void refuse_unknown(const Command& command, std::string_view token) {
  token = token.substr(0, token.find('='));
  const std::string_view typed = token.substr(std::min(token.size(), token.find_first_not_of('-')));
  std::vector<std::string_view> names, owners;
  for (const Option& option : options_of(command)) names.push_back(option.name);
  for (const Command& other : commands()) {
    for (const Option& option : options_of(other)) {
      if (option.name == typed) owners.push_back(other.name);
    }
  }
  if (!owners.empty() && std::find(names.begin(), names.end(), typed) == names.end()) {
    throw OptionError(fmt::format("{} is an option of {}, not of {}.", token, listed(owners, "and"),
                                  command.name));
  }
  throw OptionError(fmt::format("unknown option '{}'{}", token, suggestion(typed, names, "--")));
}

void check_operands(const Command& command, const std::vector<std::string>& given) {
  const auto& wanted = command.operands;
  if (given.size() < wanted.size() && !wanted[given.size()].starts_with('[')) {
    throw OptionError(
        fmt::format("{} needs {}.", command.name, split(wanted[given.size()], ".").front()));
  }
  if (given.size() > wanted.size() && (wanted.empty() || !wanted.back().ends_with("..."))) {
    throw OptionError(
        fmt::format("'{}' is one argument too many for {}.", given[wanted.size()], command.name));
  }
}

}  // namespace

Arguments::Arguments(const Command& command, const std::vector<std::string>& words)
    : options_(options_of(command)), command_line_(fmt::format("splinecast {}", command.name)) {
  for (const std::string& word : words) command_line_ += ' ' + shell_quoted(word);
  for (const po::option& token : tokenize(options_, words)) {
    if (token.unregistered) refuse_unknown(command, token.original_tokens.front());
    if (token.position_key >= 0) {
      operands_.push_back(token.value.front() == "-" ? "/dev/stdin" : token.value.front());
      continue;
    }
    const Option& known = option(token.string_key);
    std::vector<std::string>& values = values_[token.string_key];
    if (known.value.empty()) continue;
    if (token.original_tokens.size() > 1 && token.value.front().starts_with("--")) {
      throw OptionError(fmt::format("--{} needs a value: {}.", known.name, known.value));
    }
    if (!values.empty() && !known.repeats) {
      throw OptionError(fmt::format("--{} is given twice.", known.name));
    }
    values.push_back(token.value.front());
  }
  if (!has("help")) check_operands(command, operands_);
}

}  // namespace splinecast::cli
