function X = cda3_codeword(a)
% CDA3_CODEWORD  3x3 codeword from a cyclic algebra of degree three
%
% Input
%   a : 9 HEX symbols, i.e. elements of Z[w], w = exp(2*pi*i/3)
% Output
%   X : 3x3 matrix, antennas by time
%
% The field is Q(w, theta) with theta = 2cos(2pi/7), and the non-norm
% element is w. We use the plain power basis 1, theta, theta^2; the ideal
% that gives cubic shaping is not included here.
%
% Typical use:
%   w = exp(2i*pi/3);
%   a = randi([0 1],9,1) + w*randi([0 1],9,1);
%   Y = H*cda3_codeword(a) + N;

assert(length(a) == 9, 'need nine symbols');
a = a(:);

w     = exp(2i*pi/3);
gamma = w;

% the conjugates of theta
theta = 2*cos(2*pi*[1 2 4]/7);

% row k of B embeds the basis by sigma^(k-1)
B = zeros(3);
for k = 1:3
    B(k,:) = theta(k).^(0:2);
end

% three layers
x0 = B*a(1:3);
x1 = B*a(4:6);
x2 = B*a(7:9);

X = [ x0(1)         x1(1)         x2(1)
      gamma*x2(2)   x0(2)         x1(2)
      gamma*x1(3)   gamma*x2(3)   x0(3) ];

% X = X/sqrt(7);   % only right with the shaped basis
end
