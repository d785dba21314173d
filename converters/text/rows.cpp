#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <span>

#include <splinecast/parallel.hpp>

#include "io/limits.hpp"
#include "io/memory.hpp"
#include "text/table.hpp"

namespace splinecast::text {
namespace {

/// Whole lines of the body, which one thread reads into its own part of the result.
struct Chunk {
  std::string_view text;
  /// The room that it has in the result, and how much of that it filled, in rows.
  std::size_t first = 0, room = 0, rows = 0;
  double promised = 0;
  std::size_t skipped = 0;
  std::string_view first_skipped{}, bad_line{};
  std::string fault{};
};

std::vector<Chunk> cut_into_chunks(std::string_view body) {
  constexpr std::size_t kChunkBytes = 1 << 18;
  std::vector<Chunk> chunks;
  while (!body.empty()) {
    std::size_t length = std::min(kChunkBytes, body.size());
    while (length < body.size() && !io::is_line_end(body[length])) ++length;
    chunks.push_back({body.substr(0, length)});
    body.remove_prefix(length);
  }
  return chunks;
}

std::size_t count_filled_lines(std::string_view text) {
  const auto ends = [](char c) { return static_cast<unsigned char>((c == '\n') | (c == '\r')); };
  std::size_t count = ends(text[0]) ^ 1U;
  // Counting in bytes, without branches, lets the compiler use whole vector registers.
  constexpr std::size_t kBlock = 240;
  for (std::size_t start = 1; start < text.size(); start += kBlock) {
    unsigned char in_block = 0;
    const std::size_t end = std::min(start + kBlock, text.size());
    for (std::size_t i = start; i < end; ++i) in_block += ends(text[i - 1]) & (ends(text[i]) ^ 1U);
    count += in_block;
  }
  return count;
}

class ChunkReader {
 public:
  ChunkReader(const Table& table, const RowOptions& options) : table_(table), options_(options) {}

  void read(Chunk& chunk, Array& result) {
    double* out = result.cell(chunk.first);
    const char* next = chunk.text.data();
    const char* last = next + chunk.text.size();
    std::vector<double> plain(table_.columns.size());
    while (next != last && chunk.fault.empty()) {
      if (io::is_line_end(*next)) {
        ++next;
        continue;
      }
      if (const char* end =
              read_plain_line(next, last, table_.dialect, plain.data(), plain.size())) {
        for (const std::size_t c : options_.columns) *out++ = plain[c];
        next = end;
      } else {
        const std::string_view line(next, std::find_if(next, last, io::is_line_end));
        next += line.size();
        if (!is_row(line, chunk)) continue;
        for (const std::size_t c : options_.columns) {
          *out++ = c < row_.size() ? row_[c].value : std::numeric_limits<double>::quiet_NaN();
        }
      }
      out += options_.padding;
      ++chunk.rows;
    }
  }

 private:
  bool is_row(std::string_view line, Chunk& chunk) {
    chunk.bad_line = line;
    if (line.size() > io::kMaxLine) {
      chunk.fault = fmt::format("is longer than the limit of {} MiB", io::kMaxLine >> 20);
      return false;
    }
    split_line(line, table_.dialect, row_);
    const auto skip = [&] {
      if (chunk.skipped++ == 0) chunk.first_skipped = line;
    };
    if (row_.empty() && comment_of(line)) skip();
    if (is_blank(row_)) return options_.keep_empty_rows && row_.size() >= table_.width;
    std::string fault = table_.fault(row_, options_.columns);
    if (fault.empty()) return true;
    if (options_.counted && row_.size() == 1 && row_[0].is_count()) {
      chunk.promised += row_[0].value;
    } else if (repeats_heading(line)) {
      skip();
    } else {
      chunk.fault = std::move(fault);
    }
    return false;
  }

  /// Files that were joined, or printed in pages, have their heading more than once.
  bool repeats_heading(std::string_view line) const {
    return std::ranges::none_of(row_, &Cell::is_number) &&
           std::ranges::find(table_.heading, line) != table_.heading.end();
  }

  const Table& table_;
  const RowOptions& options_;
  std::vector<Cell> row_;
};

}  // namespace

Rows read_rows(const Source& source, const Table& table, const RowOptions& options,
               const Progress& progress) {
  std::vector<Chunk> chunks = cut_into_chunks(table.body);
  parallel_for(chunks.size(), 1, [&](std::size_t c, std::size_t) {
    // A row has a character for each cell, so short lines cannot claim room for a wide table.
    const std::string_view text = chunks[c].text;
    chunks[c].room = std::min(count_filled_lines(text), (text.size() + 1) / table.width);
  });
  std::size_t room = 0;
  for (Chunk& chunk : chunks) {
    chunk.first = room;
    room += chunk.room;
  }
  if (room > io::kMaxPoints) {
    throw FileError(source.name, fmt::format("has more than the limit of {} rows", io::kMaxPoints));
  }
  Rows result{io::reserve_array({room}, options.columns.size() + options.padding)};
  Array& values = result.values;

  constexpr std::size_t kBatch = 256;
  std::size_t rows = 0;
  for (std::size_t start = 0; start < chunks.size(); start += kBatch) {
    advance(progress, "reading", static_cast<double>(start) / static_cast<double>(chunks.size()));
    const std::span batch =
        std::span(chunks).subspan(start, std::min(kBatch, chunks.size() - start));
    values.values.resize((batch.back().first + batch.back().room) * values.channels);
    parallel_for(batch.size(), 1, [&](std::size_t c, std::size_t) {
      ChunkReader(table, options).read(batch[c], values);
    });
    for (const Chunk& chunk : batch) {
      if (!chunk.fault.empty()) source.fail(chunk.bad_line, chunk.fault);
      if (rows != chunk.first) {
        std::copy(values.cell(chunk.first), values.cell(chunk.first + chunk.rows),
                  values.cell(rows));
      }
      rows += chunk.rows;
      result.promised += chunk.promised;
      if (result.skipped == 0) result.first_skipped = chunk.first_skipped;
      result.skipped += chunk.skipped;
    }
  }
  values.shape = {rows};
  values.values.resize(rows * values.channels);
  return result;
}

}  // namespace splinecast::text
