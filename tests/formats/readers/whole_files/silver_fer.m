% Silver code 2x2, frame error rate with MMSE detection
% (ML version is in a separate script)
clc; clear;

M    = 16;
lev  = -3:2:3;
SNR  = 10:3:31;
Nfr  = 3000;
Es   = 2*(M-1)/3;

U = [1+j, -1+2*j; 1+2*j, 1-j]/sqrt(7);
T = diag([1 -1]);
ala = @(p,q) [p, -conj(q); q, conj(p)];

FER = [];
for snr = SNR
  N0 = 2*Es*10^(-snr/10);
  err = 0;
  for f = 1:Nfr
    x = lev(randi(4,4,1)).' + j*lev(randi(4,4,1)).';  % 16-QAM
    z = U*x(3:4);
    Xs = (ala(x(1),x(2)) + T*ala(z(1),z(2)))/sqrt(2);

    H = sqrt(0.5)*complex(randn(2),randn(2));
    Y = H*Xs + sqrt(N0/2)*complex(randn(2),randn(2));

    % real-valued equivalent channel
    G = zeros(8);
    E = [eye(4), j*eye(4)];
    for k = 1:8
      e = E(:,k); ez = U*e(3:4);
      col = H*(ala(e(1),e(2)) + T*ala(ez(1),ez(2)))/sqrt(2);
      G(:,k) = [real(col(:)); imag(col(:))];
    end
    r = (G'*G + N0/Es*eye(8)) \ (G'*[real(Y(:)); imag(Y(:))]);
    r = max(min(2*floor(r/2)+1, 3), -3);
    err = err + any(r(1:4) + j*r(5:8) ~= x);
  end
  FER(end+1) = err/Nfr; %#ok<SAGROW>
end

semilogy(SNR, FER, 'r-d', 'LineWidth', 1.5)
title('Silver code, 16-QAM, MMSE'), xlabel('SNR, dB'), ylabel('FER')
