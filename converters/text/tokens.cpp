#include "text/tokens.hpp"

namespace splinecast::text {

bool Tokens::done() {
  while (!rest_.empty() && io::is_space(rest_[0])) rest_.remove_prefix(1);
  return rest_.empty();
}

bool Tokens::at_line_end() const {
  const std::size_t next = rest_.find_first_not_of(" \t");
  return next == std::string_view::npos || io::is_line_end(rest_[next]);
}

std::string_view Tokens::word() {
  done();
  std::size_t length = 0;
  while (length < rest_.size() && !io::is_space(rest_[length])) ++length;
  const std::string_view result = rest_.substr(0, length);
  rest_.remove_prefix(length);
  return result;
}

double Tokens::number() {
  const std::string_view next = word();
  if (next.empty()) fail("the file ends before its data does; it may be cut short");
  const Cell cell = read_cell(next, dialect_);
  if (cell.is_text()) fail(io::quote(next) + " is not a number");
  return cell.value;
}

std::size_t Tokens::count() {
  const std::string_view next = peek();
  const Cell cell{next, Cell::Type::number, number()};
  if (cell.value != 0 && !cell.is_count()) fail(io::quote(next) + " is not a count");
  return static_cast<std::size_t>(cell.value);
}

void Tokens::line(std::vector<double>& values, std::size_t expected) {
  values.assign(1, number());
  while (!at_line_end()) values.push_back(number());
  if (expected > 0 && values.size() != expected) {
    fail("has " + std::to_string(values.size()) + " values, not " + std::to_string(expected));
  }
}

}  // namespace splinecast::text
