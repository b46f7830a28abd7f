% BER of 2x1 Alamouti with QPSK in Rayleigh fading
clear all; close all; clc;

EbN0dB  = 0:2:20;
nBlocks = 5e4;
ber     = zeros(size(EbN0dB));

for p = 1:length(EbN0dB)
    N0   = 10^(-EbN0dB(p)/10);    % Eb = 1
    nErr = 0;
    for blk = 1:nBlocks
        bits = randi([0 1], 2, 2);
        s = (2*bits(:,1)-1) + 1j*(2*bits(:,2)-1);   % QPSK
        s1 = s(1); s2 = s(2);

        % rows = antennas, columns = time
        X = [s1 -conj(s2); s2 conj(s1)]/sqrt(2);

        h = (randn(1,2) + 1j*randn(1,2))/sqrt(2);
        n = sqrt(N0/2)*(randn(1,2) + 1j*randn(1,2));
        y = h*X + n;

        % combiner
        Heq  = [h(1) h(2); conj(h(2)) -conj(h(1))];
        sHat = Heq' * [y(1); conj(y(2))];

        bHat = [real(sHat) > 0, imag(sHat) > 0];
        nErr = nErr + sum(bHat(:) ~= bits(:));
    end
    ber(p) = nErr/(4*nBlocks);
    fprintf('%2d dB: %.3e\n', EbN0dB(p), ber(p));
end

% closed form
g  = 10.^(EbN0dB/10)/2;
q  = 0.5*(1 - sqrt(g./(1+g)));
th = q.^2.*(1 + 2*(1-q));

figure;
semilogy(EbN0dB, ber, 'bo', EbN0dB, th, 'k-');
grid on; xlabel('E_b/N_0 [dB]'); ylabel('BER');
legend('simulated', 'theory');
