function [C, info] = abba_encode(x)
%ABBA_ENCODE  Four-antenna ABBA space-time encoder.
%   C = ABBA_ENCODE(X) maps the four QAM symbols in X to a 4-by-4 block,
%   one row per time slot. The block has the structure
%
%        [ A  B ]
%        [ B  A ]
%
%   in which A and B are Alamouti blocks. No rotation is applied, so the
%   transmit diversity is only two.
%
%   [C, INFO] = ABBA_ENCODE(X) also returns some diagnostics.
%
%   Example:
%      C = abba_encode([1+1i, 1-1i, -1+1i, 3+1i]);
%
%   See also ABBA_DECODE.

if nargin < 1
    error('abba_encode:args', 'No symbols given.');
end
if numel(x) ~= 4
    error('abba_encode:size', 'Expected 4 symbols, got %d.', numel(x));
end
x = x(:).';

Nt = 4;
A = alam(x(1), x(2));
B = alam(x(3), x(4));

C = [A, B; ...
     B, A] / sqrt(Nt);

if nargout > 1
    info.rate   = 1;
    info.energy = norm(C, 'fro')^2;
    info.rank   = rank(C);
end
end

% ---------------------------------------------------------------
function M = alam(u, v)
M = [ u   v
     -v'  u'];
end
