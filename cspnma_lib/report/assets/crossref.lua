-- Numbers figures, tables and sections, and resolves @fig-, @tbl- and @sec- references, for both renderers.
-- Quarto's own numbering has no "Figure S1", and in Word it nests each long table inside a one-cell table.

-- What stands in for a display that a report does not show: the first of these that it has.
local SUCCESSORS = {
  ["fig-network"] = { "sec-network" },
  ["tbl-treatments"] = { "sec-network" },
  ["tbl-characteristics"] = { "sec-transitivity" },
  ["fig-estimates"] = { "sec-estimates" },
  ["tbl-league"] = { "sec-league", "sec-estimates" },
  ["fig-ranking"] = { "sec-ranking" },
  ["tbl-q"] = { "sec-heterogeneity" },
  ["tbl-designs"] = { "sec-heterogeneity" },
  ["fig-tension"] = { "sec-agreement" },
  ["fig-mosaic"] = { "sec-sources" },
  ["fig-weights"] = { "sec-sources" },
  ["fig-sensitivity"] = { "tbl-sensitivity", "sec-sensitivity" },
  ["tbl-sensitivity"] = { "fig-sensitivity", "sec-sensitivity" },
  ["fig-risk-of-bias"] = { "sec-bias" },
  ["fig-indirectness"] = { "sec-bias" },
  ["fig-funnel"] = { "sec-funnel" },
  ["tbl-studies"] = { "sec-studies" },
}
local OPTIONAL = {}
for name in ("attention data transitivity league ranking heterogeneity agreement sources sensitivity bias funnel studies"):gmatch("%l+") do
  OPTIONAL["sec-" .. name] = true
end
-- The same in a comparison's chapter, whose name stands in the middle of its labels. The chapter is the last resort.
local IN_CHAPTER = {
  ["tbl-split"] = { "sec-summary" },
  ["fig-forest"] = { "sec-components" },
  ["fig-paths"] = { "tbl-paths", "sec-components" },
  ["tbl-paths"] = { "fig-forest", "sec-components" },
  ["fig-shares"] = { "sec-shares" },
  ["fig-influence"] = { "sec-influence" },
  ["sec-summary"] = {},
  ["sec-agreement"] = {},
  ["sec-components"] = {},
  ["sec-shares"] = {},
  ["sec-influence"] = {},
}

local names = { fig = "Figure\u{a0}", tbl = "Table\u{a0}", sec = "Section\u{a0}" }
local labels, counts, sections = {}, { fig = 0, tbl = 0 }, {}

local function configure(meta)
  for kind, name in pairs(meta.cspnma and meta.cspnma.numbering or {}) do
    names[kind] = pandoc.utils.stringify(name):gsub("#$", ""):gsub(" ", "\u{a0}")
  end
end

-- Whatever has a caption is numbered. The label moves to an attribute, where Quarto leaves the block alone.
local function number(block, kind)
  local caption = block.caption.long[1]
  if not caption or #caption.content == 0 then return nil end
  local last = caption.content[#caption.content]
  local trailing = last.t == "Str" and last.text:match("^{#(tbl%-[%w-]+)}$")
  if trailing then caption.content:remove() end
  counts[kind] = counts[kind] + 1
  local label = trailing or block.identifier ~= "" and block.identifier or kind .. "-unnamed-" .. counts[kind]
  labels[label] = names[kind] .. counts[kind]
  block.identifier, block.attributes.label = "", label
  local prefix = pandoc.Span(labels[label] .. ":", { class = "caption-label" })
  caption.content = pandoc.Inlines({ prefix, pandoc.Space() }) .. caption.content
  return block
end

local function section(block)
  if block.level < 2 then return nil end
  if block.classes:includes("unnumbered") then
    labels[block.identifier] = "“" .. pandoc.utils.stringify(block.content) .. "”"
    return nil
  end
  local depth = block.level - 1
  for i = 1, depth do sections[i] = sections[i] or 0 end
  sections[depth] = sections[depth] + 1
  for i = #sections, depth + 1, -1 do sections[i] = nil end
  block.attributes.number = table.concat(sections, ".")
  labels[block.identifier] = names.sec .. block.attributes.number
  return block
end

local function candidates(label)
  local whole = label:gsub("%-part%d+$", "")
  local found = pandoc.List({ label, whole }) .. (SUCCESSORS[whole] or {})
  local kind, chapter, name = whole:match("^(%l+%-)(.+)%-(%l+)$")
  if chapter and IN_CHAPTER[kind .. name] and chapter:match("%-vs%-") then
    for _, other in ipairs(IN_CHAPTER[kind .. name]) do
      found:insert(other:sub(1, 4) .. chapter .. other:sub(4))
    end
    found:insert("sec-" .. chapter)
  end
  -- The methods say what was done where there was nothing to show.
  if SUCCESSORS[whole] or OPTIONAL[whole] then found:insert("sec-methods") end
  return found
end

local function resolve(cite)
  local links, works = pandoc.Inlines({}), pandoc.List()
  for _, citation in ipairs(cite.citations) do
    if names[citation.id:match("^(%l+)%-")] then
      local label = candidates(citation.id):find_if(function(one) return labels[one] end)
      if not label then
        io.stderr:write("Unable to resolve crossref @" .. citation.id .. "\n")
        return pandoc.Str("?")
      end
      if #links > 0 then links:extend({ pandoc.Str(","), pandoc.Space() }) end
      if #citation.prefix > 0 then links:extend(citation.prefix .. { pandoc.Space() }) end
      links:insert(pandoc.Link(labels[label], "#" .. label))
      links:extend(citation.suffix)
    else
      works:insert(citation)
    end
  end
  if #links == 0 then return nil end
  return #works == 0 and links or links .. { pandoc.Space(), pandoc.Cite({}, works) }
end

-- The caption is read out already; the alternative text describes the picture.
local function describe(image)
  local alt = image.attributes["fig-alt"]
  if alt then
    image.attributes["fig-alt"] = nil
    image.caption = pandoc.Inlines(pandoc.Str(alt))
  end
  return image
end

return {
  { Meta = configure },
  {
    Figure = function(block) return number(block, "fig") end,
    Table = function(block) return number(block, "tbl") end,
    Header = section,
    Image = describe,
  },
  { Cite = resolve },
}
