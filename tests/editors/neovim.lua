-- Uses the four main features by their keys, and writes what Neovim showed to $MEF_REPORT as JSON.

local function keys(text)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(text, true, true, true), "tx", false)
end

local function wait_for(what, probe)
  local found
  assert(vim.wait(60000, function()
    found = probe()
    return found
  end, 20), "timed out waiting for " .. what)
  return found
end

local function errors()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
end

local function diagnostics()
  wait_for("the server", function() return next(vim.lsp.get_clients and vim.lsp.get_clients({ bufnr = 0 }) or vim.lsp.buf_get_clients(0)) end)
  keys('gg/<lt>sequence name="Safe/e<CR>aty<Esc>')
  local found = wait_for("an error", function() return errors()[1] end)
  keys("u")
  wait_for("the error to clear", function() return #errors() == 0 end)
  return { line = found.lnum + 1, message = found.message }
end

local function definition()
  local start = vim.api.nvim_get_current_buf()
  keys("gg/BothFail<CR>gd")
  wait_for("a jump", function() return vim.api.nvim_get_current_buf() ~= start end)
  local place = { file = vim.fn.expand("%:t"), text = vim.trim(vim.fn.getline(".")) }
  vim.api.nvim_set_current_buf(start)
  return place
end

local function hover()
  keys('gg/define-sequence name="Dam/e<CR>K')
  local popup = wait_for("a hover", function() return vim.api.nvim_list_wins()[2] end)
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(popup), 0, -1, false)
  vim.api.nvim_win_close(popup, true)
  return table.concat(lines, "\n")
end

local function completion()
  local words
  -- The menu exists only in insert mode, so it is read from a mapping that is typed there.
  vim.keymap.set("i", "<F5>", function()
    wait_for("the menu", function() return vim.fn.complete_info().items[1] end)
    words = vim.tbl_map(function(item) return item.word end, vim.fn.complete_info().items)
  end)
  keys('gg/"fails"<CR>ci"<C-x><C-o><F5><Esc>')
  return words
end

-- Each case is a new line, with | at the cursor. Gives the line after the first suggestion is accepted.
local function accepted(cases)
  local lines = {}
  vim.cmd("edit!")
  local original = vim.api.nvim_buf_get_lines(0, 0, -1, false)
  vim.keymap.set("i", "<F5>", function()
    vim.wait(20000, function() return vim.fn.complete_info().items[1] ~= nil end, 20)
  end)
  vim.o.completeopt = "menuone,noinsert"
  for _, case in ipairs(cases) do
    local before, after = case:match("(.*)|(.*)")
    vim.api.nvim_buf_set_lines(0, 0, -1, false, original)
    vim.fn.append(2, after)
    keys("3G0i" .. before:gsub("<", "<lt>") .. "<C-x><C-o><F5><C-y><Esc>")
    lines[case] = vim.trim(vim.fn.getline(3))
  end
  return lines
end

local ok, report = pcall(function()
  return {
    diagnostic = diagnostics(),
    definition = definition(),
    hover = hover(),
    completions = completion(),
    accepted = accepted(vim.fn.json_decode(vim.env.MEF_TYPED)),
  }
end)
vim.fn.writefile({ vim.fn.json_encode(ok and report or { failure = report }) }, vim.env.MEF_REPORT)
vim.cmd("qall!")
